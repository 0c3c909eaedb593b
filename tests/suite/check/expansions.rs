//! `expand` gives the tokens that GNU cpp gave for the scripts in `fixtures/preprocessor`.

use std::fs;

use lslvm_frontend::{Address, LoadError, Loader, Options, expand, token_texts};

use crate::support::{entries, fixtures};

struct Disk;

impl Loader for Disk {
    fn load(&mut self, address: &Address) -> Result<Vec<u8>, LoadError> {
        fs::read(address.to_string()).map_err(|_| LoadError::NotFound)
    }
}

#[test]
fn the_tokens_equal_those_from_gnu_cpp() {
    let mut recordings = entries(&fixtures("preprocessor"));
    recordings.retain(|path| path.extension().is_some_and(|extension| extension == "expanded"));
    assert!(recordings.len() >= 6);
    for path in recordings {
        let source = path.with_extension("lsl");
        let text = fs::read_to_string(&source).unwrap();
        let expansion = expand(source.to_str().unwrap(), &text, &Options::default(), &mut Disk);
        assert_eq!(expansion.diagnostics, []);
        let (found, recorded) = (expansion.text.unwrap(), fs::read_to_string(&path).unwrap());
        assert_eq!(token_texts(&found), token_texts(&recorded), "{path:?}");
    }
}
