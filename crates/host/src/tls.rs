//! Certificates: those that a host shows, and those that a client believes.

use std::error::Error;
use std::path::Path;
use std::sync::Arc;

use rustls::crypto::CryptoProvider;
use rustls::pki_types::pem::{self, PemObject};
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::{CertificateError, ServerConfig};
use tokio_rustls::TlsAcceptor;
use ureq::tls::{Certificate, RootCerts, TlsConfig};

use crate::fault::Result;
use crate::{Fault, Tls};

/// Believes the public authorities, or those in the file that `SSL_CERT_FILE` names. If that cannot
/// be read, it believes none.
pub fn default_tls() -> TlsConfig {
    let named = |path| authorities(read_certificates(Path::new(&path)).unwrap_or_default());
    believing(std::env::var_os("SSL_CERT_FILE").map_or(RootCerts::WebPki, named))
}

/// Believes only the authorities in this PEM file.
pub(crate) fn trusting(path: &Path) -> Result<TlsConfig> {
    Ok(believing(authorities(read_certificates(path)?)))
}

fn believing(roots: RootCerts) -> TlsConfig {
    TlsConfig::builder()
        .unversioned_rustls_crypto_provider(cryptography())
        .root_certs(roots)
        .build()
}

fn authorities(certificates: Vec<CertificateDer<'_>>) -> RootCerts {
    certificates.iter().map(|it| Certificate::from_der(it).to_owned()).into()
}

pub(crate) fn acceptor(Tls { certificate, key }: &Tls) -> Result<TlsAcceptor> {
    let chain = read_certificates(certificate)?;
    let secret = PrivateKeyDer::from_pem_file(key).map_err(|why| unreadable(key, "key", why))?;
    let config = ServerConfig::builder_with_provider(cryptography())
        .with_safe_default_protocol_versions()
        .and_then(|builder| builder.with_no_client_auth().with_single_cert(chain, secret));
    match config {
        Ok(config) => Ok(Arc::new(config).into()),
        Err(rustls::Error::InconsistentKeys(_)) => {
            Err(Fault::unusable(key, format!("it is not the key of {}", certificate.display())))
        }
        Err(why) => Err(Fault::unusable(certificate, why)),
    }
}

#[allow(deprecated, reason = "ring lacks only post-quantum key exchange")]
fn cryptography() -> Arc<CryptoProvider> {
    rustls::crypto::ring::default_provider().into()
}

fn read_certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>> {
    let read = CertificateDer::pem_file_iter(path).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    read.and_then(|all| if all.is_empty() { Err(pem::Error::NoItemsFound) } else { Ok(all) })
        .map_err(|why| unreadable(path, "certificate", why))
}

fn unreadable(path: &Path, wanted: &str, why: pem::Error) -> Fault {
    match why {
        pem::Error::NoItemsFound => Fault::unusable(path, format!("it holds no {wanted} in PEM")),
        pem::Error::Io(cause) => Fault::unusable(path, cause),
        other => Fault::unusable(path, other),
    }
}

/// For the two ways in which a first attempt with a home-made certificate fails.
pub(crate) fn advice(error: &(dyn Error + 'static)) -> Option<&'static str> {
    let rustls::Error::InvalidCertificate(flaw) = error.downcast_ref()? else { return None };
    match flaw {
        CertificateError::UnknownIssuer => {
            Some("no trusted authority has signed its certificate: see --tls-ca")
        }
        CertificateError::Other(other) if other.to_string().contains("CaUsedAsEndEntity") => {
            Some("its certificate is an authority's: make one with basicConstraints=CA:FALSE")
        }
        _ => None,
    }
}
