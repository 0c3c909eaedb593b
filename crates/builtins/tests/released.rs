//! What stored programs rely on: see `data/README.md`.

/// The name, result or code, and parameter types in the first `count` rows of a table, hashed by
/// FNV-1a. Parameters may be renamed, and delays may change.
fn fingerprint(table: &str, count: usize) -> u64 {
    let rows: Vec<_> = table.lines().take(1 + count).map(|row| row.split('\t')).collect();
    let (heading, rows) = rows.split_first().unwrap();
    let is_stored = |column| ["name", "returns", "code", "parameters"].contains(&column);
    let cells = rows.iter().flat_map(|row| heading.clone().zip(row.clone()));
    let parts = cells.filter(|(column, _)| is_stored(*column)).flat_map(|(_, it)| it.split(','));
    let words = parts.filter_map(|part| part.split_whitespace().next());
    words.flat_map(|word| word.bytes().chain([b' '])).fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    })
}

#[test]
fn the_functions_and_events_of_the_first_release_are_unchanged() {
    for (table, count, released) in [
        (include_str!("../data/opensim-functions.tsv"), 815, 0xb69f_5588_f022_9914),
        (include_str!("../data/sl-functions.tsv"), 526, 0x4b09_c33c_cf3c_ec63),
        (include_str!("../data/xmrengine-functions.tsv"), 9, 0x7164_6361_0b21_2666),
        (include_str!("../data/opensim-events.tsv"), 38, 0xb781_e9cd_fb41_af2d),
        (include_str!("../data/sl-events.tsv"), 43, 0xd295_fe91_6170_bced),
        (include_str!("../data/extra-event-codes.tsv"), 7, 0x2834_a901_6bd3_cef6),
    ] {
        assert_eq!(fingerprint(table, count), released, "in the table that had {count} rows");
    }
}
