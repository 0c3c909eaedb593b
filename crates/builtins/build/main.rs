//! Turns the tables in `data/` into sorted static arrays.
//!
//! Rows refer to shared pools by offset and not by pointer, so the arrays need no relocation and
//! cost nothing when a process starts.

use std::collections::BTreeMap;
use std::path::Path;
use std::{env, fs};

type Row = Vec<String>;

/// Each dialect's variant of `Dialect`, and the prefix of its files.
const DIALECTS: [(&str, &str); 2] = [("OpenSim", "opensim"), ("SecondLife", "sl")];

fn main() {
    println!("cargo::rerun-if-changed=data");
    let mut pools = Pools::default();
    let tables = [
        functions(&mut pools),
        constants(&mut pools),
        events(&mut pools),
        format!("pub(crate) const TEXT: &str = {:?};\n", pools.text),
        array("PARAMETER_TYPES", "Type", &pools.parameter_types),
        array("PARAMETER_NAMES", "Text", &pools.parameter_names),
    ];
    let folder = env::var_os("OUT_DIR").expect("cargo sets OUT_DIR");
    fs::write(Path::new(&folder).join("tables.rs"), tables.concat()).expect("OUT_DIR is writable");
}

#[derive(Default)]
struct Pools {
    text: String,
    text_offsets: BTreeMap<String, usize>,
    parameter_types: Vec<String>,
    parameter_names: Vec<String>,
}

impl Pools {
    fn text(&mut self, text: &str) -> String {
        let start = *self.text_offsets.entry(text.to_owned()).or_insert_with(|| {
            self.text.push_str(text);
            self.text.len() - text.len()
        });
        format!("Text {{ start: {start}, len: {} }}", text.len())
    }

    fn parameters(&mut self, list: &str) -> String {
        let start = self.parameter_types.len();
        for parameter in list.split_terminator(',') {
            let (ty, name) = parameter.trim().split_once(' ').expect("a type and a name");
            let name = self.text(name);
            self.parameter_types.push(type_variant(ty));
            self.parameter_names.push(name);
        }
        format!("Parameters {{ start: {start}, len: {} }}", self.parameter_types.len() - start)
    }
}

fn read(table: &str) -> Vec<Row> {
    let path = format!("data/{table}.tsv");
    let text = fs::read_to_string(&path).unwrap_or_else(|error| panic!("{path}: {error}"));
    text.lines().skip(1).map(|line| line.split('\t').map(str::to_owned).collect()).collect()
}

/// The rows of both dialects, by name and then by dialect. Overloads keep their order.
fn read_dialects(kind: &str) -> Vec<(&'static str, Row)> {
    let mut rows = Vec::new();
    for (dialect, prefix) in DIALECTS {
        rows.extend(read(&format!("{prefix}-{kind}")).into_iter().map(|row| (dialect, row)));
    }
    if kind == "functions" {
        rows.extend(read("xmrengine-functions").into_iter().map(|row| ("OpenSim", row)));
    }
    rows.sort_by(|a, b| (&a.1[0], a.0).cmp(&(&b.1[0], b.0)));
    rows
}

fn array(name: &str, element: &str, items: &[String]) -> String {
    let (count, items) = (items.len(), items.join(",\n"));
    format!("pub(crate) static {name}: [{element}; {count}] = [\n{items}\n];\n")
}

fn type_variant(name: &str) -> String {
    let name = if name == "bool" { "integer" } else { name };
    format!("Type::{}{}", name[..1].to_uppercase(), &name[1..])
}

fn functions(pools: &mut Pools) -> String {
    let rows = read_dialects("functions").into_iter().map(|(dialect, row)| {
        let (name, parameters) = (pools.text(&row[0]), pools.parameters(&row[2]));
        let returns = match row[1].as_str() {
            "void" => "None".to_owned(),
            ty => format!("Some({})", type_variant(ty)),
        };
        let delay = row.get(3).map_or(0.0, |seconds| float(seconds) * 1000.0).round();
        format!(
            "FunctionRow {{ name: {name}, origin: Dialect::{dialect}, returns: {returns}, \
             parameters: {parameters}, delay_ms: {delay} }}"
        )
    });
    array("FUNCTIONS", "FunctionRow", &rows.collect::<Vec<_>>())
}

fn constants(pools: &mut Pools) -> String {
    let rows = read_dialects("constants").into_iter().map(|(dialect, row)| {
        let text = row[2].as_str();
        let components = || text.trim_matches(['<', '>']).split(',').map(|part| float(part) as f32);
        let value = match row[1].as_str() {
            "integer" => format!("Integer({})", integer(text)),
            "float" if dialect == "SecondLife" => format!("Float({:?})", float(text) as f32 as f64),
            "float" => format!("Float({:?})", float(text)),
            "string" => {
                format!("String({})", pools.text(&text.trim_matches('"').replace("\\n", "\n")))
            }
            "vector" => format!("Vector({:?})", components().collect::<Vec<_>>()),
            "rotation" => format!("Rotation({:?})", components().collect::<Vec<_>>()),
            other => panic!("{}: no constant can be of type {other}", row[0]),
        };
        let name = pools.text(&row[0]);
        format!(
            "ConstantRow {{ name: {name}, origin: Dialect::{dialect}, value: Stored::{value} }}"
        )
    });
    array("CONSTANTS", "ConstantRow", &rows.collect::<Vec<_>>())
}

fn events(pools: &mut Pools) -> String {
    let by_name = |table| read(table).into_iter().map(|row| (row[0].clone(), row)).collect();
    let [opensim, sl, extra]: [BTreeMap<String, Row>; 3] =
        ["opensim-events", "sl-events", "extra-event-codes"].map(by_name);
    let mut codes = BTreeMap::new();
    for (name, row) in opensim.iter().chain(&extra).filter(|(_, row)| !row[1].is_empty()) {
        assert!(codes.insert(integer(&row[1]), name).is_none(), "{name} needs a code of its own");
    }
    for name in opensim.keys().chain(sl.keys()) {
        assert!(codes.values().any(|coded| *coded == name), "{name} needs a code");
    }
    let (mut rows, mut consts) = (Vec::new(), String::new());
    for (code, name) in codes {
        assert!(code < 64, "a set of events must fit in 64 bits");
        // OpenSim writes `string` where it means a key, so Second Life's parameters come first.
        let parameters = sl.get(name).map_or_else(|| &opensim[name][2], |row| &row[1]);
        rows.push(format!(
            "EventRow {{ name: {}, code: EventCode({code}), parameters: {}, opensim: {}, sl: {} }}",
            pools.text(name),
            pools.parameters(parameters),
            opensim.contains_key(name),
            sl.contains_key(name),
        ));
        consts +=
            &format!("/// `{name}`\npub const {}: Self = Self({code});\n", name.to_uppercase());
    }
    array("EVENTS", "EventRow", &rows) + &format!("impl EventCode {{\n{consts}}}\n")
}

fn integer(text: &str) -> i32 {
    let wide = match text.strip_prefix("0x") {
        Some(digits) => i64::from_str_radix(digits, 16),
        None => text.parse(),
    };
    wide.unwrap_or_else(|error| panic!("{text}: {error}")) as i32
}

fn float(text: &str) -> f64 {
    text.trim().parse().unwrap_or_else(|error| panic!("{text}: {error}"))
}
