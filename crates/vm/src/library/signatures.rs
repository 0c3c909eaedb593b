//! RSA signatures (PKCS #1 v1.5) in base64, with keys in PEM. A key or an algorithm that cannot be
//! used signs nothing and verifies nothing.

use base64::prelude::{BASE64_STANDARD, Engine};
use rsa::pkcs1::{DecodeRsaPrivateKey, DecodeRsaPublicKey};
use rsa::pkcs8::{DecodePrivateKey, DecodePublicKey};
use rsa::{RsaPrivateKey, RsaPublicKey};

use super::base64::decode_leading;
use super::hashes::{Algorithm, charge_hashing};
use crate::exec::binding::library;
use crate::meter::Meter;
use crate::trap::Attempt;

/// Room for a private key of 4,096 bits, which is the largest allowed.
const MAX_KEY_LENGTH: usize = 4096;

library! {
    llSignRSA(string, string, string) -> string = sign;
    llVerifyRSA(string, string, string, string) -> integer = verify;
}

/// The algorithm, if it and the key are worth trying.
fn prepare(meter: &mut Meter, key: &str, message: &str, name: &str) -> Attempt<Option<Algorithm>> {
    charge_hashing(meter, message.len())?;
    let length = key.len().min(MAX_KEY_LENGTH);
    meter.work(length * length)?;
    Ok(Algorithm::named(name).filter(|_| name != "md5" && key.len() <= MAX_KEY_LENGTH))
}

fn sign(meter: &mut Meter, key: &str, message: &str, algorithm: &str) -> Attempt<String> {
    let signature = prepare(meter, key, message, algorithm)?.and_then(|algorithm| {
        let pem = key.trim();
        let key = RsaPrivateKey::from_pkcs1_pem(pem).ok();
        let key = key.or_else(|| RsaPrivateKey::from_pkcs8_pem(pem).ok())?;
        key.sign((algorithm.padding)(), &(algorithm.digest)(message)).ok()
    });
    Ok(BASE64_STANDARD.encode(signature.unwrap_or_default()))
}

fn verify(
    meter: &mut Meter,
    key: &str,
    message: &str,
    signature: &str,
    algorithm: &str,
) -> Attempt<bool> {
    meter.work(signature.len())?;
    let verified = prepare(meter, key, message, algorithm)?.and_then(|algorithm| {
        let pem = key.trim();
        let key = RsaPublicKey::from_pkcs1_pem(pem).ok();
        let key = key.or_else(|| RsaPublicKey::from_public_key_pem(pem).ok())?;
        key.verify((algorithm.padding)(), &(algorithm.digest)(message), &decode_leading(signature))
            .ok()
    });
    Ok(verified.is_some())
}
