use super::*;
use crate::ast::Initializer;

const TYPES: &str = "yoption allowall; class Box<T> { public class Lid<U> {} } class Dog {}";

#[test]
fn expressions_group_as_they_should() {
    for (text, tree) in [
        ("a + b * c - d", "(+- a (* b c) d)"),
        ("a || b && c", "(||&& a b c)"),
        ("a ||| b &&& c || d", "(||| a (&&& b (|| c d)))"),
        ("a | b ^ c & d == e < f << g", "(| a (^ b (& c (== d (< e (<< f g))))))"),
        ("a = b += c", "(Assign a (Assign b c))"),
        ("a + b = c", "(Assign (+ a b) c)"),
        ("a ? b : c ? d : e = f", "(Conditional a b (Conditional c d (Assign e f)))"),
        ("a / -b * c", "(/* a (- b) c)"),
        ("!a.b[c, d](e)++", "(! (Step (Call (Index (.b a) c d) e)))"),
        ("(a, b)", "(Sequence a b)"),
        ("(string)o is string | Dog & x", "(& (Is (as string o)) x)"),
        ("<1, 2, 3> - <4, 5, 6> * r", "(- (Vector 1 2 3) (* (Vector 4 5 6) r))"),
        ("<a > -b, 2, c > d, e < f>", "(Vector (> a (- b)) 2 (> c d) (< e f))"),
        ("<1, 2, a >> 1>.x", "(.x (Vector 1 2 (>> a 1)))"),
        ("(Dog) - a", "(as Dog (- a))"),
        ("(dog) - a", "(- dog a)"),
        ("(T) - a", "(- T a)"),
        ("(Box<Box<int>>[,][])(a)", "(as 2d:1d:Box<Box<integer>> a)"),
        ("a < b >> c", "(< a (>> b c))"),
        ("f(a < b, c > d)", "(Call f (< a b) (> c d))"),
        ("Box<Dog>.Lid<key>.made", "(.made Box<Dog>.Lid<key>)"),
        ("new quaternion[](3)[0]", "(Index (new 1d:rotation 3) 0)"),
        ("base.f(this, undef)", "(Call (.f (Base)) (This) (Undef))"),
        ("[1., .5, 1e3, 2.5f, 0xFFFFFFFF, 010, 0xE+1]", "(List 1.0 0.5 1000.0 2.5 -1 10 (+ 14 1))"),
        (r#"["a\tb\n\q\"", '\t', '\'', '"', 'é']"#, r#"(List "a    b\nq\"" '\t' '\'' '"' 'é')"#),
        ("a\u{A0}+\u{200B}\"\u{A0}“\"", "(+ a \"\\u{a0}“\")"),
    ] {
        assert_eq!(last_value(Dialect::OpenSim, &format!("{TYPES} object x = {text};")), tree);
    }
}

#[test]
fn commas_in_an_initialiser_skip_places() {
    let text = "yoption objects; integer[,] m = new int[,] { {1, 2}, , {, 3,}, };";
    let script = parse_with(text, &Options::default(), &[]).0.unwrap();
    let Item::Declaration(global) = &script.items[0] else { panic!() };
    let DeclarationKind::Variable(variable) = &global.kind else { panic!() };
    let ExprKind::NewArray { items, .. } = &variable.value.as_ref().unwrap().kind else { panic!() };
    let [Initializer::Nested(..), Initializer::Skip, Initializer::Nested(last, _)] = &items[..]
    else {
        panic!("{items:?}")
    };
    assert!(matches!(last[..], [Initializer::Skip, Initializer::Value(_)]));
}

#[test]
fn every_spelling_of_a_declaration_parses() {
    let text = "//YEngine:
        XMROption Objects; yoptions; xmroption expiryDays 5; yoption arrays; yoption dollarsigns;
        typedef Pair<K,V> Outer.Entry<K,V>[];
        delegate Plain(array, list named);
        delegate Pair<A,B> Maker<A,B>(A a);
        interface I : J, K { Run(); string Name { get; set; } integer [integer i] { get; } }
        public partial class Outer : Root : I {
            ;
            typedef Short Outer;
            public constant N = 1;
            public constructor () : (1) {}
            private constructor (integer $n) : base ($n, 2) {}
            new abstract protected Run : I.Run ();
            public string Show () : I, J.Other { return get + set; }
            public string Name : I.Name { set { } get { return \"\"; } }
            public Outer [integer i, integer j] : I { get { return this; } }
            public Outer + (Outer other) { return other; }
            public += (Outer other) { }
        }
        integer total { get { return 1; } }
        default { timer() {
            Outer.Short[] a; a[0] = undef;
            foreach (, v in a) switch (v) { case 1...5: case 'a' + 1: break; default: continue; }
            try { throw; } finally { } catch (scriptexception e) { } catch (string s) { }
            for (integer i = 0; ; i++, j--) do ; while (0);
            @again; @old:; jump again; state default;
        } }";
    assert_eq!(errors(text), [""; 0]);
}

#[test]
fn keywords_are_names_until_their_option() {
    let names = "integer switch; integer int; integer yoptions; f() { try = class + new; }";
    assert_eq!(errors(names), [""; 0]);
    assert_one(
        errors("integer in; yoption arrays; integer in;"),
        "1:37: expected a name, found the keyword",
    );
    assert_eq!(
        last_value(Dialect::OpenSim, "yoption objects; class A {} integer int = (int) - 1;"),
        "(- int 1)"
    );
}
