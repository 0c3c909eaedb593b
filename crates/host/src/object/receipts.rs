//! The request ids that an object has already acted on.

use std::collections::HashSet;

use super::saved::RECEIPTS_IN_PAGE;
use super::trail::Trail;
use crate::fault::Result;
use crate::id::Receipt;
use crate::limits::KEPT_REQUEST_IDS;
use crate::store::Store;

pub(super) type ReceiptTrail = Trail<Receipt, RECEIPTS_IN_PAGE, KEPT_REQUEST_IDS>;

pub(super) struct Receipts {
    pub(super) trail: ReceiptTrail,
    /// Read when a request first has an id, so that a timer does not pay for it.
    index: Option<HashSet<Receipt>>,
}

impl Receipts {
    pub(super) const fn new(trail: ReceiptTrail) -> Self {
        Self { trail, index: None }
    }

    pub(super) async fn has(&mut self, id: Option<Receipt>, store: &dyn Store) -> Result<bool> {
        let Some(id) = id else { return Ok(false) };
        // Reading it afresh now and then is how the index forgets.
        if self.index.as_ref().is_none_or(|index| index.len() > 2 * KEPT_REQUEST_IDS) {
            self.index = Some(self.trail.read(0, store).await?.1.into_iter().collect());
        }
        Ok(self.index.as_ref().is_some_and(|index| index.contains(&id)))
    }

    pub(super) fn add(&mut self, id: Option<Receipt>) {
        if let Some(id) = id {
            self.trail.push(id);
            self.index.iter_mut().for_each(|index| index.extend([id]));
        }
    }
}
