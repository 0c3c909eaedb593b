//! Lists.

use crate::exec::binding::library;
use crate::meter::Meter;
use crate::trap::Attempt;
use crate::value::{List, Value};

library! {
    llGetListLength(list) -> integer = |_, list: &List| list.len() as i32;
    llListInsertList(list, list, integer) -> edited = insert_list;
}

fn insert_list(meter: &mut Meter, list: &mut List, items: &[Value], at: i32) -> Attempt<()> {
    let length = list.len() as i32;
    let at = if at < 0 { (at + length).max(0) } else { at.min(length) } as usize;
    list.splice(meter, at..at, items)
}
