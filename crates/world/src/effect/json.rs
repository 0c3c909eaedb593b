//! Effects as `--output json` prints them. `docs/world.md` lists the kinds and their fields, none of
//! which may ever be renamed or removed.

use lslvm_vm::Data;
use serde_json::{Value, json};

use crate::{Dialog, Effect, EffectKind, HttpRequest, Reach};

impl Effect {
    /// One flat JSON object: `time` in seconds, `speaker`, `key`, `script`, `kind`, and the fields
    /// of that kind.
    pub fn to_json(&self) -> Value {
        let (kind, mut object) = self.kind.to_json();
        object["kind"] = kind.into();
        object["time"] = self.time.as_secs_f64().into();
        object["speaker"] = self.speaker.name.as_str().into();
        object["key"] = self.speaker.key.to_string().into();
        object["script"] = self.speaker.script.as_deref().into();
        object
    }
}

impl EffectKind {
    fn to_json(&self) -> (&'static str, Value) {
        match self {
            Self::Chat { reach, channel, text } => {
                let mut fields = json!({ "channel": channel, "text": text });
                let kind = match reach {
                    Reach::Whisper => "whisper",
                    Reach::Say => "say",
                    Reach::Shout => "shout",
                    Reach::Region => "region_say",
                    Reach::To(target) => {
                        fields["to"] = json!(target);
                        "region_say_to"
                    }
                };
                (kind, fields)
            }
            Self::OwnerSay { text } => ("owner_say", json!({ "text": text })),
            Self::Print { text } => ("print", json!({ "text": text })),
            Self::InstantMessage { to, text } => {
                ("instant_message", json!({ "to": to, "text": text }))
            }
            Self::LinkMessage { link, number, text, id } => {
                ("link_message", json!({ "link": link, "number": number, "text": text, "id": id }))
            }
            Self::Dialog { to, dialog } => {
                let Dialog { channel, text, buttons, .. } = dialog;
                let mut fields = json!({ "to": to, "channel": channel, "text": text });
                if dialog.is_text_box() {
                    return ("text_box", fields);
                }
                fields["buttons"] = json!(buttons);
                ("dialog", fields)
            }
            Self::PermissionRequest { to, mask } => {
                ("permission_request", json!({ "to": to, "permissions": mask }))
            }
            Self::Payment { to, amount } => ("payment", json!({ "to": to, "amount": amount })),
            Self::HttpRequest(request) => {
                let HttpRequest { id, method, url, headers, body, .. } = &**request;
                let fields = json!({
                    "request": id, "method": method, "url": url, "headers": headers, "body": body,
                });
                ("http_request", fields)
            }
            Self::HttpResponse { request, status, content_type, body } => (
                "http_response",
                json!({
                    "request": request, "status": status, "content_type": content_type, "body": body,
                }),
            ),
            Self::Call { function, arguments } => {
                let arguments: Value = arguments.iter().map(value_to_json).collect();
                ("call", json!({ "function": function, "arguments": arguments }))
            }
        }
    }
}

fn value_to_json(value: &Data) -> Value {
    match value {
        Data::Integer(number) => json!(number),
        Data::Float(number) => json!(number),
        Data::String(text) | Data::Key(text) => json!(text),
        Data::Vector(vector) => json!({ "x": vector.x, "y": vector.y, "z": vector.z }),
        Data::Rotation(it) => json!({ "x": it.x, "y": it.y, "z": it.z, "s": it.s }),
        Data::List(items) => items.iter().map(value_to_json).collect(),
    }
}
