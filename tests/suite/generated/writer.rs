//! Writes a well-typed script that ends. It has few variables, so that its expressions often read,
//! change and share the same ones.
//!
//! A form is source text with holes: `$i`, `$s`, `$l` and `$n` are an integer, a string, a list and
//! a node; `$I`, `$S`, `$L` and `$N` are places of those types; `$=` is the form's first place
//! again; `$b` is a block, `$r` the body of a loop, `$f` a `finally` clause and `$#` a fresh number.

/// The forms of one kind of hole. Those in `simple` lead to no other holes.
struct Forms {
    simple: &'static [&'static str],
    compound: &'static [&'static str],
}

#[rustfmt::skip]
const INTEGER: Forms = Forms {
    simple: &["0", "1", "2", "-1", "7", "i", "j", "gi"],
    compound: &[
        "$I", "($I = $i)", "($I += $i)", "$I++", "(--$I)", "($i + $i)", "($i - $i)", "($i * $i)",
        "($i % $i)", "($i << $i)", "($i < $i)", "($i && $i)", "($i || $i)", "($i &&& $i)",
        "($i ||| $i)", "(!$i)", "($i ? $i : $i)", "($s == $s)", "($l != $l)", "($n == $n)",
        "llGetListLength($l)", "llStringLength($s)", "count($l, $s, $n)", "$n.Visit($i)",
        "((integer)($i * 0.5 + (gv.y = $i)))",
    ],
};

#[rustfmt::skip]
const STRING: Forms = Forms {
    simple: &["\"\"", "\"a\"", "\"longer than any string that fits in a value\"", "s", "t", "gs"],
    compound: &[
        "$S", "$S", "($S = $s)", "($S += $s)", "($s + $s)", "($s + $i + $s)", "($i ? $s : $s)",
        "((string)$l)", "llGetSubString($s, $i, $i)", "llDeleteSubString($s, $i, $i)",
        "llList2String($l, $i)", "((string)shelf[$i & 1])", "text($l, $s, $n)",
    ],
};

#[rustfmt::skip]
const LIST: Forms = Forms {
    simple: &["[]", "[1, \"b\"]", "l", "m", "gl"],
    compound: &[
        "$L", "$L", "($L = $l)", "($L += $l)", "($l + $l)", "($l + $i + $s)", "[$i, $s]",
        "($i ? $l : $l)", "llList2List($l, $i, $i)", "llListReplaceList($l, $l, $i, $i)",
        "items($l, $s, $n)", "((list)shelf[0])",
    ],
};

#[rustfmt::skip]
const NODE: Forms = Forms {
    simple: &["n", "gn"],
    compound: &["$N", "($N = $n)", "(new Node($l, $n))", "(new Twig($n))", "($i ? $n : $n)"],
};

const INTEGER_PLACE: Forms = Forms {
    simple: &["i", "j", "gi"],
    compound: &["i", "gi", "$n.number", "numbers[$i & 1]", "$n.Doubled"],
};
const STRING_PLACE: Forms =
    Forms { simple: &["s", "t", "gs"], compound: &["s", "gs", "$n.text", "texts[$i & 1]"] };
const LIST_PLACE: Forms = Forms {
    simple: &["l", "m", "gl"],
    compound: &["l", "gl", "$n.items", "lists[$i & 1]", "$n.Items"],
};
const NODE_PLACE: Forms = Forms { simple: &["n", "gn"], compound: &["n", "gn", "$n.next"] };

#[rustfmt::skip]
const STATEMENT: Forms = Forms {
    simple: &[
        "$I = $i;", "$S = $s;", "$L = $l;", "$N = $n;", "$S += $s;", "$L += $l;", "$L += $i;",
        "$S = $= + $s;", "$L = $= + $l;", "$L = ($= = []) + $= + $s;",
        "$L = llListReplaceList($=, [$s], $i, $i);", "$L = llDeleteSubList($=, $i, $i);",
        "$S = llInsertString($=, $i, $s);", "shelf[$i & 1] = $l;", "llOwnerSay($s);",
        "llOwnerSay((string)[i, j, s, t] + (string)l + (string)m);", "report();",
        "if ($i) throw $l;",
    ],
    compound: &[
        "if ($i) $b else $b",
        "if ($l) $b",
        "{ list kept$# = $l; $b llOwnerSay(kept$#); }",
        "{ if ($i) jump past$#; string late$# = $s; $b @past$#; llOwnerSay(late$#); }",
        "for (integer turn$# = 0; turn$# < 2; ++turn$#) $r",
        "{ object v$#; foreach (, v$# in shelf) { $r l += (list)v$#; } }",
        "switch ($i) { case 0: $b case 1 ... 5: $b break; default: $b }",
        "try $b catch (exception e$#) { s += xmrExceptionTypeName(e$#); $b }",
        "try $b catch (exception e$#) { $b if ($i) throw; } catch (exception e) $b",
        "try $b finally $f",
        "try $b finally $f catch (exception e) $b finally $f",
    ],
};

const PRELUDE: &str = "yoption allowall;
class Node {
    public integer number; public string text; public list items; public Node next;
    public constructor (list l, Node n) { items = l; next = this; if (n != undef) next = n; }
    public integer Doubled { get { return number * 2; } set { number = value; ++gi; } }
    public list Items { get { gs += \"g\"; return items; } set { gl = items; items = value; } }
    public virtual integer Visit(integer i) { items += i; return ++number; }
}
class Twig : Node {
    public constructor (Node n) : base (gl, n) { }
    public override integer Visit(integer i) { gn = next; text += i; return base.Visit(i) / i; }
}
integer calls; integer gi; string gs; list gl; vector gv; Node gn = new Node([], undef); array shelf;
integer[] numbers = new integer[](2); string[] texts = new string[](2); list[] lists = new list[](2);
report() {
    llOwnerSay(llList2CSV([gi, gs, gn.number, gn.text] + gl + gn.items + gn.next.items));
    llOwnerSay(llList2CSV([numbers[0], numbers[1], texts[0], texts[1]] + lists[0] + lists[1]));
}
";

const LOCALS: &str = "integer i = 1; integer j; string t = s; list m = l;";
const MAX_CALLS: u32 = 8;
const EXPRESSION_DEPTH: u32 = 3;
const STATEMENT_DEPTH: u32 = 2;

pub(super) fn script(seed: u64) -> String {
    let mut writer = Writer { random: seed, numbers: 0, exits: Vec::new() };
    let mut text = PRELUDE.to_owned();
    for (heading, result, early) in [
        ("integer count", "i", "if ($i) return $i;"),
        ("string text", "s", "if ($i) return $s;"),
        ("list items", "l", "if ($i) return $l;"),
    ] {
        writer.exits = vec![early];
        let body = writer.block(STATEMENT_DEPTH);
        text += &format!(
            "{heading}(list l, string s, Node n) {{
                {LOCALS} if (++calls > {MAX_CALLS}) return {result};\n{body}\nreturn {result}; }}\n"
        );
    }
    text += "default { state_entry() { list l = [0]; string s; Node n = gn; shelf[0] = l;";
    text += LOCALS;
    for part in 0..4 {
        writer.exits = vec!["if ($i) jump next;"];
        let body = writer.block(STATEMENT_DEPTH).replace("jump next", &format!("jump next{part}"));
        text += &format!(
            "try {body} catch (exception e) {{ llOwnerSay(xmrExceptionMessage(e)); }}
            @next{part}; report(); llOwnerSay(llList2CSV([i, j, s, t, n.text] + l + m + n.items));\n"
        );
    }
    text + "} }"
}

struct Writer {
    random: u64,
    numbers: u32,
    /// The forms by which the statement in hand may leave its block.
    exits: Vec<&'static str>,
}

impl Writer {
    /// From a linear congruential generator, whose high bits are good enough here.
    fn below(&mut self, bound: usize) -> usize {
        self.random = self.random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.random >> 33) as usize % bound
    }

    fn pick(&mut self, forms: &Forms, depth: u32) -> &'static str {
        let forms = if depth == 0 || self.below(3) == 0 { forms.simple } else { forms.compound };
        forms[self.below(forms.len())]
    }

    fn block(&mut self, depth: u32) -> String {
        let statements = (0..1 + self.below(3)).map(|_| {
            let exit = self.below(8);
            let form = match self.exits.get(exit) {
                Some(exit) => exit,
                None => self.pick(&STATEMENT, depth),
            };
            self.fill(form, depth, EXPRESSION_DEPTH)
        });
        format!("{{ {} }}", statements.collect::<Vec<_>>().join("\n"))
    }

    fn block_with(&mut self, exits: Vec<&'static str>, depth: u32) -> String {
        let outer = std::mem::replace(&mut self.exits, exits);
        let block = self.block(depth);
        self.exits = outer;
        block
    }

    fn fill(&mut self, form: &str, block_depth: u32, depth: u32) -> String {
        self.numbers += 1;
        let number = self.numbers;
        let mut pieces = form.split('$');
        let mut text = pieces.next().unwrap_or_default().to_owned();
        let mut first_hole = None;
        for piece in pieces {
            let (hole, rest) = piece.split_at(1);
            let filling = match hole {
                "#" => number.to_string(),
                "=" => first_hole.clone().unwrap(),
                "b" => self.block(block_depth - 1),
                "f" => self.block_with(Vec::new(), block_depth - 1),
                "r" => {
                    let exits =
                        [&self.exits[..], &["if ($i) break;", "if ($i) continue;"]].concat();
                    self.block_with(exits, block_depth - 1)
                }
                _ => {
                    let depth = depth.saturating_sub(1);
                    let form = self.pick(forms_of(hole), depth);
                    self.fill(form, 0, depth)
                }
            };
            text += &filling;
            text += rest;
            first_hole.get_or_insert(filling);
        }
        text
    }
}

fn forms_of(hole: &str) -> &'static Forms {
    match hole {
        "i" => &INTEGER,
        "s" => &STRING,
        "l" => &LIST,
        "n" => &NODE,
        "I" => &INTEGER_PLACE,
        "S" => &STRING_PLACE,
        "L" => &LIST_PLACE,
        "N" => &NODE_PLACE,
        _ => panic!("${hole} is no kind of hole"),
    }
}
