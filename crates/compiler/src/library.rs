//! What the compiler knows about particular library functions.

/// Whether the script's own handlers may run, and so change its globals, before it returns.
pub(crate) fn runs_handlers(name: &str) -> bool {
    matches!(name, "xmrEventCallHandler" | "xmrEventDequeue")
}

/// Whether it gives its first argument with a change, made in place if nothing else holds that
/// value. None of these throws.
pub(crate) fn edits_first_argument(name: &str) -> bool {
    matches!(
        name,
        "llDeleteSubList"
            | "llDeleteSubString"
            | "llInsertString"
            | "llListInsertList"
            | "llListReplaceList"
    )
}

/// Whether it only computes a result, and never throws. These are the ones common in conditions.
pub(crate) fn is_harmless(name: &str) -> bool {
    matches!(
        name,
        "llAbs"
            | "llFabs"
            | "llGetListLength"
            | "llGetSubString"
            | "llListFindList"
            | "llStringLength"
            | "llSubStringIndex"
    )
}

/// Whether an instruction, `Unary::ListLength`, does the same.
pub(crate) fn is_list_length(name: &str) -> bool {
    name == "llGetListLength"
}
