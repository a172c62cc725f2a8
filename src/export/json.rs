//! Any bytes as JSON.

use base64::{display::Base64Display, engine::general_purpose::STANDARD};
use serde::ser::{Serialize, SerializeMap, Serializer};

/// Serialises bytes without loss: as a string if they are UTF-8, and otherwise
/// as `{"base64":"..."}`, which the JSON inputs decode again.
///
/// ```
/// use fks::export::JsonBytes;
///
/// assert_eq!(serde_json::to_string(&JsonBytes(b"tea"))?, r#""tea""#);
/// assert_eq!(serde_json::to_string(&JsonBytes(b"\xff"))?, r#"{"base64":"/w=="}"#);
/// # Ok::<(), serde_json::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct JsonBytes<'a>(pub &'a [u8]);

impl Serialize for JsonBytes<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if let Ok(text) = simdutf8::basic::from_utf8(self.0) {
            return serializer.serialize_str(text);
        }
        let mut object = serializer.serialize_map(Some(1))?;
        object.serialize_entry(
            "base64",
            &format_args!("{}", Base64Display::new(self.0, &STANDARD)),
        )?;
        object.end()
    }
}
