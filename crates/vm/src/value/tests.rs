use lslvm_builtins::Dialect;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Text, Value};
use crate::meter::Meter;

#[test]
fn values_and_idle_scripts_stay_small() {
    assert_eq!(size_of::<Value>(), Value::SIZE);
    assert!(size_of::<crate::Script>() <= 144);
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn an_integer_is_written_in_decimal(value in any::<i32>(), shift in 0..32u32) {
        prop_assert_eq!(&*Text::from_integer(value >> shift), (value >> shift).to_string());
    }

    /// The lengths cross the line between short and long texts in both directions.
    #[test]
    fn a_text_changes_like_a_string_and_leaves_its_copies_alone(
        edits in prop::collection::vec(
            (0..30usize, 0..30usize, prop::collection::vec(0..5usize, 0..12), any::<(bool, bool)>()),
            0..12,
        ),
    ) {
        let meter = &mut Meter::new(Dialect::OpenSim, usize::MAX);
        let (mut text, mut model, mut copies) = (Text::EMPTY, String::new(), Vec::new());
        for (start, end, letters, (appends, is_shared)) in edits {
            let with: String = letters.iter().map(|at| ['a', 'b', '\0', 'é', '😀'][*at]).collect();
            if is_shared {
                copies.push((text.clone(), model.clone()));
            }
            if appends {
                let part = Text::new(meter, &with).unwrap();
                text.append(meter, [&part, &part].into_iter()).unwrap();
                model += &with.repeat(2);
            } else {
                let bytes = text.byte_range(meter, start..end);
                text.splice(meter, bytes, &with).unwrap();
                let (before, after) = (model.chars().take(start.min(end)), model.chars().skip(end));
                model = before.chain(with.chars()).chain(after).collect();
            }
            prop_assert_eq!(&text, &Text::new(meter, &model).unwrap());
            prop_assert_eq!((text.char_count(), text.is_ascii()), (model.chars().count(), model.is_ascii()));
        }
        for (copy, model) in copies {
            prop_assert_eq!(&*copy, model);
        }
    }
}
