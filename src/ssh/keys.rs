//! The server's own keys.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use russh::keys::ssh_key::LineEnding;
use russh::keys::ssh_key::private::RsaKeypair;
use russh::keys::{Algorithm, EcdsaCurve, HashAlg, PrivateKey};

use crate::util::problem::Problem;
use crate::util::text_file;

type Cause = Box<dyn std::error::Error>;

#[derive(Debug)]
pub struct HostKeys {
    pub own: PrivateKey,
    path: PathBuf,
    older: [OnceLock<Option<PrivateKey>>; 2],
}

/// For clients that cannot take the server's own key.
#[derive(Clone, Copy, Debug)]
pub enum OlderKind {
    Ecdsa,
    Rsa,
}

impl OlderKind {
    pub const ALL: [Self; 2] = [Self::Ecdsa, Self::Rsa];

    pub fn algorithm(self) -> Algorithm {
        match self {
            Self::Ecdsa => Algorithm::Ecdsa { curve: EcdsaCurve::NistP256 },
            Self::Rsa => Algorithm::Rsa { hash: None },
        }
    }
}

impl HostKeys {
    pub fn load(path: PathBuf) -> Result<Self, Problem> {
        Ok(Self { own: load_host_key(&path, Algorithm::Ed25519)?, path, older: Default::default() })
    }

    /// It lies beside our own. An RSA key takes seconds to make, so that waits until one is needed.
    pub fn older(&self, kind: OlderKind, log: impl Fn(String)) -> Option<PrivateKey> {
        let load = || {
            let path = self.path.with_added_extension(format!("{kind:?}").to_lowercase());
            let key = load_host_key(&path, kind.algorithm());
            log(match &key {
                Ok(key) => {
                    format!("Host key for older clients: {}", key.fingerprint(HashAlg::Sha256))
                }
                Err(problem) => format!("Older clients cannot enter: {problem}"),
            });
            key.ok()
        };
        self.older[kind as usize].get_or_init(load).clone()
    }
}

/// Makes one if there is no such file. A file that is there is never replaced.
fn load_host_key(path: &Path, kind: Algorithm) -> Result<PrivateKey, Problem> {
    let key = match text_file::read_bytes(path) {
        Ok(text) => read_host_key(&text),
        Err(error) if error.is_absence() => create_host_key(path, kind),
        Err(error) => Err(error.into()),
    };
    key.map_err(|cause| Problem::new(format!("host key {}", path.display())).because(cause))
}

fn read_host_key(text: &[u8]) -> Result<PrivateKey, Cause> {
    let key = PrivateKey::from_openssh(text)
        .map_err(|error| format!("not an OpenSSH private key ({error})"))?;
    if key.is_encrypted() { Err("a host key must have no passphrase".into()) } else { Ok(key) }
}

fn create_host_key(path: &Path, kind: Algorithm) -> Result<PrivateKey, Cause> {
    let key = match kind {
        // As large as OpenSSH makes them. The library's default takes several times as long.
        Algorithm::Rsa { .. } => RsaKeypair::random(&mut rand::rng(), 3072)?.into(),
        kind => PrivateKey::random(&mut rand::rng(), kind)?,
    };
    path.parent().map(fs::create_dir_all).transpose()?;
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let mut file = options.write(true).create_new(true).open(path)?;
    let written =
        file.write_all(key.to_openssh(LineEnding::LF)?.as_bytes()).and_then(|()| file.sync_all());
    // Half a key would stop every later start.
    written.inspect_err(|_| _ = fs::remove_file(path))?;
    Ok(key)
}
