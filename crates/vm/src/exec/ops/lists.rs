//! Building and measuring lists.

use std::marker::PhantomData;

use super::objects::boxed;
use crate::exec::binding::edit;
use crate::exec::dispatch::{Cursor, Exit, Handler, Routine, Site, Step, handler};
use crate::exec::modes::{Any, Operand, Place, Source, Variant, variants};
use crate::exec::op::{A, Address, B, C, D};
use crate::meter::Meter;
use crate::trap::Attempt;
use crate::value::{List, Value};

/// An address, and the type to box it as or [`SPLICE`].
type Part = [u32; 2];

pub(in crate::exec) const SPLICE: u32 = u32::MAX;

/// Of the list `b`.
pub(in crate::exec) struct Length<T, To, Of>(PhantomData<(T, To, Of)>);

impl<T, To: Place, Of: Place> Step for Length<T, To, Of> {
    #[inline(always)]
    unsafe fn step(cursor: &mut Cursor<'_>) -> Result<(), Exit> {
        unsafe { To::finish(cursor, (&*Of::at::<List>(cursor, B)).len() as i32) }
    }
}

pub(in crate::exec) const LENGTHS: &[Variant] = variants!(Length List: [Reg, Reg], [Any, Any]);

#[inline(always)]
unsafe fn element(site: Site<'_>, meter: &mut Meter, [address, ty]: Part) -> Attempt<Value> {
    let element = unsafe { boxed(site, meter, address, ty)? };
    List::admit(meter, &element)?;
    Ok(element)
}

/// Appends the one element in `c` and `d` to the list `b`.
pub(in crate::exec) struct Push;

impl Routine for Push {
    #[inline(always)]
    unsafe fn run(site: Site<'_>) -> Attempt<()> {
        unsafe {
            let meter = site.context();
            let element = element(site, meter, [site.field(C), site.field(D)])?;
            edit(site, |list: &mut List| {
                list.make_room(meter, 1)?.push(element);
                Ok(())
            })
        }
    }
}

/// Makes a list of the one element in `c` and `d`. Such lists are mostly arguments, made again and
/// again in one register, so the old list's memory is used if nothing else holds it.
pub(in crate::exec) struct Singleton;

impl Routine for Singleton {
    #[inline(always)]
    unsafe fn run(site: Site<'_>) -> Attempt<()> {
        unsafe {
            let meter = site.context();
            let element = element(site, meter, [site.field(C), site.field(D)])?;
            let list = &mut *site.place::<List>(A);
            if let Some([only]) = list.unique_items().map(Vec::as_mut_slice) {
                meter.reserve(List::size_for(1))?;
                *only = element;
            } else {
                *list = List::new(meter, vec![element])?;
            }
        }
        Ok(())
    }
}

/// Appends the `d` parts in the table to the list `b`.
pub(in crate::exec) struct Extend;

impl Routine for Extend {
    unsafe fn run(site: Site<'_>) -> Attempt<()> {
        unsafe {
            let (meter, parts) = (site.context(), site.table::<Part>(D));
            let spliced = |address| &**site.resolve::<List>(Address(address)).as_ref_unchecked();
            meter.work(parts.len() / 2)?;
            // Whatever can fail is tried before the list is touched.
            let mut added: usize = 0;
            for part @ [address, ty] in parts {
                if *ty == SPLICE {
                    added = added.saturating_add(<[Value]>::len(spliced(*address)));
                } else {
                    element(site, meter, *part)?;
                    added += 1;
                }
            }
            let mut paid = Meter::new(meter.dialect, usize::MAX);
            edit(site, |list: &mut List| {
                if added == 0 {
                    return Ok(());
                }
                let items = list.make_room(meter, added)?;
                for [address, ty] in parts.iter().copied() {
                    match ty {
                        SPLICE => items.extend_from_slice(spliced(address)),
                        _ => items.push(boxed(site, &mut paid, address, ty)?),
                    }
                }
                Ok(())
            })
        }
    }
}

/// What `llList2Integer` and its kin give at once for an element of their own type.
pub(in crate::exec) trait Element: Operand {
    fn of(element: &Value) -> Option<Self>;
}

impl Element for i32 {
    #[inline(always)]
    fn of(element: &Value) -> Option<Self> {
        element.as_integer()
    }
}

impl Element for f64 {
    #[inline(always)]
    fn of(element: &Value) -> Option<Self> {
        element.as_float()
    }
}

impl Element for Value {
    #[inline(always)]
    fn of(element: &Value) -> Option<Self> {
        element.as_text().map(|text| text.clone().into())
    }
}

/// Reads element `c` of the list `b`, or else leaves it to the library's handler, which is in `wide`.
pub(in crate::exec) struct ReadElement<T>(T);

impl<T: Element> Step for ReadElement<T> {
    #[inline(always)]
    unsafe fn step(cursor: &mut Cursor<'_>) -> Result<(), Exit> {
        unsafe {
            let list = List::wrap(cursor.site.value(B));
            let Some(element) = list.get(Any::get::<i32>(cursor, C) as usize).and_then(T::of)
            else {
                cursor.fallback =
                    Some(std::mem::transmute::<*const (), Handler>(cursor.site.op().pointer()));
                return Err(Exit::Fallback);
            };
            element.store(Any::at(cursor, A));
            cursor.advance()
        }
    }
}

/// The short cut for a library function, if it has one.
pub(in crate::exec) fn short_cut(function: &str) -> Option<Handler> {
    Some(match function {
        "llList2Integer" => handler::<ReadElement<i32>>,
        "llList2Float" => handler::<ReadElement<f64>>,
        "llList2String" | "llList2Key" => handler::<ReadElement<Value>>,
        _ => return None,
    })
}
