//! `USE_LAZY_LISTS`: `name[i] = value` and `(type)name[i]` become calls.

use super::rewrite::Rewrite;
use crate::lexer::{Kind, Token, kind_at};
use crate::reader::{Fatal, Reader};

const SETTER_NAME: &str = "lazy_list_set";

/// A list that is too short is first padded with zeros.
const SETTER: &str = "list lazy_list_set(list lazy_items, integer lazy_index, list lazy_value) {
    integer lazy_gap = lazy_index - llGetListLength(lazy_items);
    for (; lazy_gap > 0; --lazy_gap) lazy_items += [0];
    return llListReplaceList(lazy_items, lazy_value, lazy_index, lazy_index);
}";

pub(super) fn rewrite<'a>(
    tokens: &[Token<'a>],
    reader: &mut Reader<'a>,
) -> Result<Vec<Token<'a>>, Fatal> {
    let mut rewrite = Rewrite::new(tokens, reader);
    let mut first_assignment = None;
    // The bracket depth of each assignment whose value has not ended yet.
    let mut unfinished: Vec<isize> = Vec::new();
    let mut depth = 0;
    for (index, token) in tokens.iter().enumerate() {
        match token.kind {
            Kind::OpenParen | Kind::OpenBracket => depth += 1,
            Kind::CloseParen | Kind::CloseBracket | Kind::Semicolon => {
                while unfinished.pop_if(|level| *level >= depth).is_some() {
                    rewrite.insert_before(index, "])")?;
                }
                depth -= isize::from(token.kind != Kind::Semicolon);
            }
            // These keywords can come just before a list.
            Kind::Name if !matches!(token.text, "return" | "do" | "else") => {
                let Some(close) = rewrite.closer(index + 1, Kind::OpenBracket) else { continue };
                if kind_at(tokens, close + 1) == Kind::Assign {
                    rewrite.write(index + 1, &format!("= {SETTER_NAME}({},", token.text))?;
                    rewrite.write(close, ",")?;
                    rewrite.write(close + 1, "[")?;
                    unfinished.push(depth);
                    first_assignment.get_or_insert(*token);
                } else {
                    read(&mut rewrite, index, close)?;
                }
            }
            _ => {}
        }
    }
    let mut output = rewrite.finish();
    let has_own_setter =
        tokens.windows(2).any(|pair| (pair[0].text, pair[1].text) == ("list", SETTER_NAME));
    if let Some(place) = first_assignment.filter(|_| !has_own_setter) {
        output.splice(..0, place.respelled(SETTER));
    }
    Ok(output)
}

/// Rewrites the element of the list named at `name`, if a cast says what type to read.
fn read(rewrite: &mut Rewrite, name: usize, close: usize) -> Result<(), Fatal> {
    let tokens = rewrite.tokens;
    let is_parenthesized = name > 0
        && tokens[name - 1].kind == Kind::OpenParen
        && kind_at(tokens, close + 1) == Kind::CloseParen;
    let cast_end = name - usize::from(is_parenthesized);
    let [.., open, ty, end] = &tokens[..cast_end] else { return Ok(()) };
    let function = match (open.text, ty.text, end.text) {
        ("(", "integer", ")") => "llList2Integer",
        ("(", "float", ")") => "llList2Float",
        ("(", "string", ")") => "llList2String",
        ("(", "key", ")") => "llList2Key",
        ("(", "vector", ")") => "llList2Vector",
        ("(", "rotation" | "quaternion", ")") => "llList2Rot",
        ("(", "list", ")") => "llList2List",
        _ => return Ok(()),
    };
    rewrite.remove(cast_end - 3..cast_end);
    rewrite.write(name, &format!("{function}({}", tokens[name].text))?;
    rewrite.write(name + 1, ",")?;
    rewrite.write(close, ")")
}
