//! Every way in which the pure library differs between the dialects, but for the casts.

use lslvm_builtins::Dialect;

use crate::convert::{Notation, is_blank};
use crate::geometry::narrow;
use crate::meter::Meter;

/// Whose routine a dialect's function behaves like, where the two have little in common.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Like {
    DotNet,
    Linden,
}

pub(super) struct Rules {
    // Numbers and rotations.
    /// What becomes of a float that is kept between two steps of a calculation.
    pub(super) store: fn(f64) -> f64,
    /// Linden's `llRound` takes halves up, `llLog` gives 0 for what is not positive, `llPow`
    /// keeps every NaN, and large angles are reduced as an x87 does.
    pub(super) maths: Like,
    /// Of the two quaternions for a turn, `llEuler2Rot` gives the one that `llAxes2Rot` would.
    pub(super) euler_goes_through_matrix: bool,
    /// `llRot2Euler` does not normalise a rotation whose squared length is this near to 1.
    pub(super) unit_tolerance: f64,
    /// Beyond this cosine, `llRotBetween` takes two directions to be on one line.
    pub(super) parallel_cosine: f64,

    // Strings.
    pub(super) is_space: fn(char) -> bool,
    /// The bits of `llStringTrim`'s mode that are looked at.
    pub(super) trim_mode_mask: i32,
    /// Linden's knows only the pairs of letters in an early Unicode.
    pub(super) letter_case: Like,
    pub(super) inserts_from_end: bool,
    /// Whether an empty string or list is found in an empty one.
    pub(super) finds_nothing_in_nothing: bool,
    /// Whether `llChar` gives U+FFFE and U+FFFF.
    pub(super) has_noncharacters: bool,

    // Lists.
    /// A string element may be read as a key, a vector, a rotation or a statistic.
    pub(super) strings_stand_in: bool,
    /// Linden's finds NaN, an empty list only at 0, and nothing with a stride below 1.
    pub(super) list_search: Like,
    /// `llList2ListSlice` counts strides from the list's start, as `llList2ListStrided` does.
    pub(super) slices_are_aligned: bool,
    /// Linden's descending sort also swaps what is equal or cannot be compared, and it leaves a
    /// list of broken strides alone even if the column is out of range.
    pub(super) sort: Like,
    pub(super) has_harmonic_mean: bool,
    pub(super) dump_notation: Notation,
    pub(super) csv_notation: Notation,
    /// Otherwise `llCSV2List` drops just one leading space from a field.
    pub(super) trims_csv: bool,
    /// How many separators, and how many spacers, are looked at.
    pub(super) max_delimiters: usize,
    /// Otherwise a separator or spacer that is not a string is ignored.
    pub(super) casts_delimiters: bool,

    // Encodings.
    /// .NET's refuses what is malformed, and Linden's reads as far as it can.
    pub(super) base64: Like,
    /// What `llEscapeURL` leaves, besides letters and digits.
    pub(super) url_punctuation: &'static [u8],
    /// .NET's leaves a malformed escape as it is.
    pub(super) url_unescape: Like,
    /// .NET's is in hexadecimal and needs a key and a message; Linden's is in base64.
    pub(super) hmac: Like,
    /// .NET's parses a whole document strictly. Linden's looks only at the levels on the path.
    pub(super) json: Like,
}

static OPENSIM: Rules = Rules {
    store: std::convert::identity,
    maths: Like::DotNet,
    euler_goes_through_matrix: false,
    unit_tolerance: 0.0,
    parallel_cosine: 0.99999,

    is_space: char::is_whitespace,
    trim_mode_mask: -1,
    letter_case: Like::DotNet,
    inserts_from_end: true,
    finds_nothing_in_nothing: false,
    has_noncharacters: true,

    strings_stand_in: true,
    list_search: Like::DotNet,
    slices_are_aligned: true,
    sort: Like::DotNet,
    has_harmonic_mean: true,
    dump_notation: Notation::OPENSIM,
    csv_notation: Notation::OPENSIM,
    trims_csv: true,
    max_delimiters: usize::MAX,
    casts_delimiters: true,

    base64: Like::DotNet,
    url_punctuation: b"-._~",
    url_unescape: Like::DotNet,
    hmac: Like::DotNet,
    json: Like::DotNet,
};

static SECOND_LIFE: Rules = Rules {
    store: narrow,
    maths: Like::Linden,
    euler_goes_through_matrix: true,
    unit_tolerance: 2.08e-6,
    parallel_cosine: 1.0 - f32::EPSILON as f64,

    is_space: is_blank,
    trim_mode_mask: 3,
    letter_case: Like::Linden,
    inserts_from_end: false,
    finds_nothing_in_nothing: true,
    has_noncharacters: false,

    strings_stand_in: false,
    list_search: Like::Linden,
    slices_are_aligned: false,
    sort: Like::Linden,
    has_harmonic_mean: false,
    dump_notation: Notation::MONO_UNSIGNED_ZERO,
    csv_notation: Notation::Printf,
    trims_csv: false,
    max_delimiters: 8,
    casts_delimiters: false,

    base64: Like::Linden,
    url_punctuation: b"",
    url_unescape: Like::Linden,
    hmac: Like::Linden,
    json: Like::Linden,
};

#[inline]
pub(super) fn rules(meter: &Meter) -> &'static Rules {
    match meter.dialect {
        Dialect::OpenSim => &OPENSIM,
        Dialect::SecondLife => &SECOND_LIFE,
    }
}
