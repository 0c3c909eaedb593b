//! OpenSim's encryption: AES-256 in CBC mode, written as `IV:ciphertext` in hexadecimal. The key is
//! the SHA-256 of a secret. Whatever fails gives an empty string.

use aes::Aes256;
use aes::cipher::block_padding::Pkcs7;
use aes::cipher::{BlockDecryptMut, BlockEncryptMut, KeyIvInit};

use super::hashes::{Algorithm, charge_hashing};
use crate::exec::binding::library;
use crate::meter::Meter;
use crate::trap::Attempt;
use crate::value::Text;

const BLOCK_SIZE: usize = 16;

library! {
    osAESEncrypt(string, string) -> string =
        |meter, secret: &Text, text: &Text| run(meter, encrypt, secret, text, None);
    osAESEncryptTo(string, string, string) -> string =
        |meter, secret: &Text, text: &Text, seed: &Text| run(meter, encrypt, secret, text, Some(seed));
    osAESDecrypt(string, string) -> string =
        |meter, secret: &Text, text: &Text| run(meter, decrypt, secret, text, None);
    osAESDecryptFrom(string, string, string) -> string =
        |meter, secret: &Text, text: &Text, seed: &Text| run(meter, decrypt, secret, text, Some(seed));
}

type Direction = fn(secret: &str, text: &str, iv: Option<Vec<u8>>) -> Option<String>;

/// The MD5 of `seed`, if there is one, is the initialisation vector.
fn run(
    meter: &mut Meter,
    direction: Direction,
    secret: &str,
    text: &str,
    seed: Option<&str>,
) -> Attempt<String> {
    if secret.is_empty() || text.is_empty() || seed == Some("") {
        return Ok(String::new());
    }
    charge_hashing(meter, secret.len() + 3 * text.len() + seed.map_or(0, str::len))?;
    meter.ensure(Text::size_for(text.len()))?;
    Ok(direction(secret, text, seed.map(Algorithm::MD5.digest)).unwrap_or_default())
}

fn encrypt(secret: &str, text: &str, iv: Option<Vec<u8>>) -> Option<String> {
    // A run's randomness follows from its seed. This vector cannot be foreseen without the secret.
    let iv = iv.unwrap_or_else(|| (Algorithm::SHA256.hmac)(secret, text)[..BLOCK_SIZE].to_vec());
    let key = (Algorithm::SHA256.digest)(secret);
    let cipher = cbc::Encryptor::<Aes256>::new_from_slices(&key, &iv).ok()?;
    let encrypted = cipher.encrypt_padded_vec_mut::<Pkcs7>(text.as_bytes());
    Some(format!("{}:{}", hex::encode_upper(iv), hex::encode(encrypted)))
}

fn decrypt(secret: &str, text: &str, iv: Option<Vec<u8>>) -> Option<String> {
    let (written_iv, encrypted) = text.split_once(':')?;
    let iv = iv.or_else(|| hex::decode(written_iv).ok())?;
    let key = (Algorithm::SHA256.digest)(secret);
    let cipher = cbc::Decryptor::<Aes256>::new_from_slices(&key, &iv).ok()?;
    let plain = cipher.decrypt_padded_vec_mut::<Pkcs7>(&hex::decode(encrypted).ok()?).ok()?;
    Some(String::from_utf8_lossy(&plain).into_owned())
}
