//! Resolves the address of an included file against that of the file that names it.

use std::path::Path;

use crate::Address;

impl Address {
    pub(crate) fn new(text: &str) -> Self {
        match scheme(text).map(str::to_ascii_lowercase).as_deref() {
            Some("http" | "https") => Self::Url(text.to_owned()),
            _ => Self::File(text.to_owned()),
        }
    }

    /// Where `reference` may be when this file names it, most likely first.
    pub(super) fn candidates(
        &self,
        reference: &str,
        folders: &[String],
    ) -> Result<Vec<Self>, &'static str> {
        match (self, Self::new(reference)) {
            (_, url @ Self::Url(_)) => Ok(vec![url]),
            _ if scheme(reference).is_some() => Err("only http and https addresses are fetched"),
            (Self::Url(base), _) => Ok(vec![Self::Url(join_url(base, reference))]),
            (Self::File(base), _) => {
                let beside = Path::new(base).parent().unwrap_or(Path::new(""));
                // Scripts written on Windows part folders with backslashes.
                let reference = reference.replace('\\', "/");
                let folders = [beside].into_iter().chain(folders.iter().map(Path::new));
                let paths = folders.map(|folder| folder.join(reference.trim_start_matches("./")));
                Ok(paths.map(|path| Self::File(path.to_string_lossy().into_owned())).collect())
            }
        }
    }
}

fn scheme(text: &str) -> Option<&str> {
    let (scheme, _) = text.split_once("://")?;
    scheme.bytes().all(|byte| byte.is_ascii_alphanumeric()).then_some(scheme)
}

/// Splits off the query and the fragment.
fn split_query(text: &str) -> (&str, &str) {
    text.split_at(text.find(['?', '#']).unwrap_or(text.len()))
}

fn join_url(base: &str, reference: &str) -> String {
    let (scheme, rest) = split_query(base).0.split_once("://").unwrap_or_default();
    if reference.starts_with("//") {
        return format!("{scheme}:{reference}");
    }
    let (host, base_path) = rest.split_once('/').unwrap_or((rest, ""));
    let (path, query) = split_query(reference);
    let mut segments: Vec<&str> = base_path.split('/').collect();
    if !path.is_empty() {
        segments.truncate(if path.starts_with('/') { 0 } else { segments.len() - 1 });
        for segment in path.trim_start_matches('/').split('/') {
            match segment {
                "." => {}
                ".." => drop(segments.pop()),
                _ => segments.push(segment),
            }
        }
    }
    format!("{scheme}://{host}/{}{query}", segments.join("/"))
}

#[cfg(test)]
mod tests {
    use super::join_url;

    #[test]
    fn urls_join_as_in_a_browser() {
        for (reference, joined) in [
            ("wheels.lsl", "http://host/a/b/wheels.lsl"),
            ("./c/../d.lsl?v=1/2", "http://host/a/b/d.lsl?v=1/2"),
            ("../../../up.lsl", "http://host/up.lsl"),
            ("/top.lsl", "http://host/top.lsl"),
            ("//other/x.lsl", "http://other/x.lsl"),
            ("?v=2", "http://host/a/b/tanks.lsl?v=2"),
        ] {
            assert_eq!(join_url("http://host/a/b/tanks.lsl?from=x/y", reference), joined);
        }
        assert_eq!(join_url("https://host", "x.lsl"), "https://host/x.lsl");
    }
}
