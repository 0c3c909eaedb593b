//! Binds the pure library's functions to the interpreter. See [`library!`].

use lslvm_builtins::{Dialect, Type};

use super::dispatch::{Handler, Routine, Site, routine};
use super::op::{A, Address, B};
use crate::context::Context;
use crate::geometry::narrow;
use crate::slot::Slot;
use crate::trap::Attempt;
use crate::value::{List, Text, Value};
use crate::{Rotation, Vector};

/// Declares a table of library functions, one a row:
///
/// ```text
/// library! {
///     llAbs(integer) -> integer = |_, value: i32| value.wrapping_abs();
///     llToUpper(string) -> string = to_upper;
///     llDeleteSubList(list, integer, integer) -> edited = delete_sub_list;
/// }
/// ```
///
/// A function takes `&mut Context` (or `&mut Meter`) and then up to five arguments: `i32`, `f64`,
/// `&Text` (or `&str`) for `string` and `key`, `Vector`, `Rotation`, `&List` (or `&[Value]`), and
/// `&Value` for `object` and `exception`. It returns the same types by value, or `bool`, `String`,
/// or `Vec<Value>`, bare or in an `Attempt`; `void` is `Attempt<()>`. The `sl` dialect's float, vector and
/// rotation results are rounded to 32 bits on the way out.
///
/// An `edited` function gets its first argument as `&mut Text` or `&mut List` and leaves the result
/// there, which is what lets it work in place.
///
/// A function that fails must have changed nothing, since it may be run again.
macro_rules! library {
    ($($name:ident($($parameter:ident),*) -> $result:ident = $function:expr;)*) => {
        pub(super) const FUNCTIONS: &[$crate::exec::binding::Binding] = &[$({
            use $crate::exec::binding::{Binding, Kind, bind, kind, library};
            Binding {
                name: stringify!($name),
                parameters: &[$(<kind::$parameter as Kind>::TYPE),*],
                result: library!(@result $result $($parameter)*),
                edits: library!(@edits $result),
                handler: bind!(($($parameter),*) -> $result = $function),
            }
        },)*];
    };
    (@result void $($parameter:ident)*) => { None };
    (@result edited $first:ident $($parameter:ident)*) => { library!(@result $first) };
    (@result $result:ident $($parameter:ident)*) => { Some(<kind::$result as Kind>::TYPE) };
    (@edits edited) => { true };
    (@edits $result:ident) => { false };
}
pub(crate) use library;

/// The handler for one function, whose arguments are in fields `b` to `f`.
macro_rules! bind {
    (($($parameter:ident),*) -> $result:ident = $function:expr) => {{
        #[allow(unused_imports)]
        use $crate::exec::binding::kind;
        struct Row;
        impl $crate::exec::binding::Body for Row {
            #[inline(always)]
            #[allow(unused_mut, clippy::redundant_closure_call)]
            fn run(mut call: $crate::exec::binding::Call<'_>) -> $crate::trap::Attempt<()> {
                bind!(@body call, $result, $function, $($parameter)*)
            }
        }
        $crate::exec::binding::handler_for::<Row>()
    }};
    (@body $call:ident, edited, $function:expr, $first:ident $($parameter:ident)*) => {
        $call.edit::<kind::$first>(|call, first| {
            ($function)(call.context(), first $(, call.next::<kind::$parameter>())*)
        })
    };
    (@body $call:ident, void, $function:expr, $($parameter:ident)*) => {
        ($function)($call.context() $(, $call.next::<kind::$parameter>())*)
    };
    (@body $call:ident, $result:ident, $function:expr, $($parameter:ident)*) => {{
        let result = ($function)($call.context() $(, $call.next::<kind::$parameter>())*);
        $call.finish::<kind::$result>(result)
    }};
}
pub(crate) use bind;

/// One row of a table.
pub(crate) struct Binding {
    pub(crate) name: &'static str,
    pub(crate) parameters: &'static [Type],
    pub(crate) result: Option<Type>,
    /// Whether the result is the first argument, changed.
    pub(crate) edits: bool,
    pub(crate) handler: Handler,
}

pub(crate) const fn handler_for<R: Body>() -> Handler {
    routine::<Bound<R>>()
}

/// Makes the result, `a`, by changing the string or list `b`: itself if it is movable, or a copy.
///
/// # Safety
/// Both must hold a `T`. If `b` is movable, `change` must not read it by another address.
#[inline(always)]
pub(super) unsafe fn edit<T: Slot + Clone>(
    site: Site<'_>,
    change: impl FnOnce(&mut T) -> Attempt<()>,
) -> Attempt<()> {
    unsafe {
        let first = Address(site.field(B));
        let (from, to) = (site.resolve::<T>(first), site.place::<T>(A));
        let mut copy = (!first.is_movable()).then(|| (*from).clone());
        change(copy.as_mut().unwrap_or_else(|| &mut *from))?;
        match copy {
            Some(copy) => copy.store(to),
            None if from == to => {}
            None => site.take_or_clone(first).store(to.cast()),
        }
    }
    Ok(())
}

/// Implemented only by [`bind!`], which reads exactly the row's types. Lowering has checked
/// those against the import, and the verifier the import against the operands.
pub(crate) trait Body {
    fn run(call: Call<'_>) -> Attempt<()>;
}

struct Bound<R>(R);

impl<R: Body> Routine for Bound<R> {
    #[inline(always)]
    unsafe fn run(site: Site<'_>) -> Attempt<()> {
        R::run(Call { site, next: B })
    }
}

pub(crate) struct Call<'a> {
    site: Site<'a>,
    next: usize,
}

impl<'a> Call<'a> {
    #[inline(always)]
    pub(crate) fn context<'c>(&self) -> &'c mut Context<'a> {
        unsafe { self.site.context() }
    }

    #[inline(always)]
    pub(crate) fn next<K: Kind>(&mut self) -> K::Argument<'a> {
        self.next += 1;
        K::argument(unsafe { &*self.site.place(self.next - 1) })
    }

    #[inline(always)]
    pub(crate) fn finish<K: Kind>(self, result: impl Returned<K::Held>) -> Attempt<()> {
        let result = result.convert(self.context())?;
        unsafe { result.store(self.site.place(A)) };
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn edit<K: Kind>(
        mut self,
        function: impl FnOnce(&mut Self, &mut K::Held) -> Attempt<()>,
    ) -> Attempt<()>
    where
        K::Held: Clone,
    {
        self.next += 1;
        unsafe { edit(self.site, |first| function(&mut self, first)) }
    }
}

/// A type that a row can name.
pub(crate) trait Kind {
    const TYPE: Type;
    type Held: Slot + 'static;
    type Argument<'a>;
    fn argument(held: &Self::Held) -> Self::Argument<'_>;
}

#[allow(non_camel_case_types)]
pub(crate) mod kind {
    use super::{Kind, List, Rotation, Text, Type, Value, Vector};

    macro_rules! kinds {
        ($($name:ident: $ty:ident, $held:ty, |$h:ident| -> $argument:ty $read:block)*) => {$(
            pub(crate) struct $name;
            impl Kind for $name {
                const TYPE: Type = Type::$ty;
                type Held = $held;
                type Argument<'a> = $argument;
                #[inline(always)]
                fn argument($h: &$held) -> Self::Argument<'_> $read
            }
        )*};
    }

    kinds! {
        integer: Integer, i32, |held| -> i32 { *held }
        float: Float, f64, |held| -> f64 { *held }
        vector: Vector, Vector, |held| -> Vector { *held }
        rotation: Rotation, Rotation, |held| -> Rotation { *held }
        string: String, Text, |held| -> &'a Text { held }
        key: Key, Text, |held| -> &'a Text { held }
        list: List, List, |held| -> &'a List { held }
        object: Object, Value, |held| -> &'a Value { held }
        exception: Exception, Value, |held| -> &'a Value { held }
    }
}

/// What a function may return for a result that is held as `T`.
pub(crate) trait Returned<T> {
    fn convert(self, context: &mut Context<'_>) -> Attempt<T>;
}

impl<T, R: Returned<T>> Returned<T> for Attempt<R> {
    #[inline(always)]
    fn convert(self, context: &mut Context<'_>) -> Attempt<T> {
        self?.convert(context)
    }
}

macro_rules! returned {
    ($($from:ty => $to:ty: |$value:ident, $context:pat_param| $convert:expr;)*) => {$(
        impl Returned<$to> for $from {
            #[inline(always)]
            fn convert(self, $context: &mut Context<'_>) -> Attempt<$to> {
                let $value = self;
                $convert
            }
        }
    )*};
}

const fn is_narrow(context: &Context<'_>) -> bool {
    matches!(context.meter.dialect, Dialect::SecondLife)
}

returned! {
    i32 => i32: |value, _| Ok(value);
    bool => i32: |value, _| Ok(value.into());
    f64 => f64: |value, cx| Ok(if is_narrow(cx) { narrow(value) } else { value });
    Vector => Vector: |value, cx| Ok(if is_narrow(cx) { value.map(narrow) } else { value });
    Rotation => Rotation: |value, cx| Ok(if is_narrow(cx) { value.map(narrow) } else { value });
    Text => Text: |value, _| Ok(Text::from_value(value.into()));
    String => Text: |value, cx| Text::new(cx, &value);
    &str => Text: |value, cx| Text::new(cx, value);
    List => List: |value, _| Ok(value);
    Vec<Value> => List: |value, cx| List::new(cx, value);
    Value => Value: |value, _| Ok(value);
}
