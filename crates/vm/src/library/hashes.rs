//! Hashes and message authentication codes, all of a string's UTF-8.

use base64::prelude::{BASE64_STANDARD, Engine};
use hmac::digest::const_oid::AssociatedOid;
use hmac::digest::core_api::BlockSizeUser;
use hmac::{Mac, SimpleHmac};
use md5::Md5;
use rsa::Pkcs1v15Sign;
use sha1::Sha1;
use sha2::{Digest, Sha224, Sha256, Sha384, Sha512};

use super::rules::{Like, rules};
use crate::exec::binding::library;
use crate::meter::Meter;
use crate::trap::Attempt;
use crate::value::Text;

/// Steps for hashing, beyond two a byte.
const SETUP_STEPS: usize = 100;

library! {
    llHash(string) -> integer = sdbm;
    llMD5String(string, integer) -> string =
        |meter, text: &Text, nonce: i32| hash(meter, &format!("{}:{nonce}", text.as_str()), "md5");
    llSHA1String(string) -> string = |meter, text: &Text| hash(meter, text, "sha1");
    llSHA256String(string) -> string = |meter, text: &Text| hash(meter, text, "sha256");
    osSHA256(string) -> string = |meter, text: &Text| hash(meter, text, "sha256");
    llComputeHash(string, string) -> string = hash;
    llHMAC(string, string, string) -> string = authenticate;
}

pub(super) struct Algorithm {
    pub(super) digest: fn(message: &str) -> Vec<u8>,
    pub(super) hmac: fn(key: &str, message: &str) -> Vec<u8>,
    pub(super) padding: fn() -> Pkcs1v15Sign,
}

impl Algorithm {
    pub(super) const MD5: Self = Self::of::<Md5>();
    pub(super) const SHA256: Self = Self::of::<Sha256>();

    const fn of<D: Digest + BlockSizeUser + AssociatedOid>() -> Self {
        Self {
            digest: |message| D::digest(message).to_vec(),
            hmac: |key, message| {
                let mac = SimpleHmac::<D>::new_from_slice(key.as_bytes());
                let mac = mac.expect("HMAC takes a key of any length");
                mac.chain_update(message).finalize().into_bytes().to_vec()
            },
            padding: Pkcs1v15Sign::new::<D>,
        }
    }

    pub(super) fn named(name: &str) -> Option<Self> {
        Some(match name {
            "md5" => Self::MD5,
            "sha1" => Self::of::<Sha1>(),
            "sha224" => Self::of::<Sha224>(),
            "sha256" => Self::SHA256,
            "sha384" => Self::of::<Sha384>(),
            "sha512" => Self::of::<Sha512>(),
            _ => return None,
        })
    }
}

pub(super) fn charge_hashing(meter: &mut Meter, bytes: usize) -> Attempt<()> {
    meter.work(bytes.saturating_mul(2).saturating_add(SETUP_STEPS))
}

fn sdbm(meter: &mut Meter, text: &str) -> Attempt<i32> {
    meter.work(text.len())?;
    Ok(text.chars().fold(0, |hash: i32, c| hash.wrapping_mul(65599).wrapping_add(c as i32)))
}

/// In hexadecimal. An unknown algorithm gives an empty string.
fn hash(meter: &mut Meter, message: &str, algorithm: &str) -> Attempt<String> {
    if algorithm == "md5_sha1" {
        return Ok(hash(meter, message, "md5")? + &hash(meter, message, "sha1")?);
    }
    charge_hashing(meter, message.len())?;
    let digest = Algorithm::named(algorithm).map(|algorithm| (algorithm.digest)(message));
    Ok(hex::encode(digest.unwrap_or_default()))
}

fn authenticate(meter: &mut Meter, key: &str, message: &str, algorithm: &str) -> Attempt<String> {
    charge_hashing(meter, key.len() + message.len() + SETUP_STEPS)?;
    let code = Algorithm::named(algorithm).map(|algorithm| (algorithm.hmac)(key, message));
    Ok(match rules(meter).hmac {
        Like::DotNet if key.is_empty() || message.is_empty() => String::new(),
        Like::DotNet => hex::encode(code.unwrap_or_default()),
        Like::Linden => BASE64_STANDARD.encode(code.unwrap_or_default()),
    })
}
