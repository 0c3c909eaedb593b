//! Joining strings.

use std::mem::{ManuallyDrop, MaybeUninit};

use crate::exec::binding::edit;
use crate::exec::dispatch::{Routine, Site};
use crate::exec::op::{Address, C, D};
use crate::trap::Attempt;
use crate::value::Text;

/// An address, and whether it is an integer's.
type Part = [u32; 2];

/// A view of the part's text, which must not outlive the op.
#[inline(always)]
unsafe fn view(site: Site<'_>, [address, is_integer]: Part) -> ManuallyDrop<Text> {
    unsafe {
        let place = site.resolve::<Text>(Address(address));
        ManuallyDrop::new(if is_integer == 0 {
            place.read()
        } else {
            Text::from_integer(*place.cast())
        })
    }
}

/// Appends the one part in `c` and `d` to the string `b`.
pub(in crate::exec) struct Append;

impl Routine for Append {
    #[inline(always)]
    unsafe fn run(site: Site<'_>) -> Attempt<()> {
        unsafe {
            let part = view(site, [site.field(C), site.field(D)]);
            edit(site, |text: &mut Text| text.append(site.context(), std::iter::once(&*part)))
        }
    }
}

/// Appends the `d` parts in the table to the string `b`.
pub(in crate::exec) struct Concat;

impl Routine for Concat {
    #[inline(always)]
    unsafe fn run(site: Site<'_>) -> Attempt<()> {
        let mut few = [const { MaybeUninit::uninit() }; 16];
        let many: Vec<_>;
        unsafe {
            let parts = site.table::<Part>(D);
            site.context().work(parts.len() / 2)?;
            let texts = if let Some(few) = few.get_mut(..parts.len()) {
                for (text, part) in few.iter_mut().zip(parts) {
                    text.write(view(site, *part));
                }
                few.assume_init_ref()
            } else {
                many = parts.iter().map(|part| view(site, *part)).collect();
                &many
            };
            edit(site, |text: &mut Text| text.append(site.context(), texts.iter().map(|t| &**t)))
        }
    }
}
