//! The server's own keys, and the keys that may enter.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use russh::keys::ssh_key::LineEnding;
use russh::keys::ssh_key::private::RsaKeypair;
use russh::keys::{Algorithm, EcdsaCurve, HashAlg, PrivateKey, PublicKey};

use crate::problem::Problem;
use crate::text_file;

/// To ignore these would let in more people than the file means to.
const NARROWING_OPTIONS: [&str; 3] = ["from=", "expiry-time=", "cert-authority"];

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

/// Reads a file in the form of OpenSSH's `authorized_keys`.
pub fn load_authorized_keys(path: &Path) -> Result<Vec<PublicKey>, Problem> {
    // Room for some 20,000 RSA keys.
    let keys = text_file::read_up_to(16, path)
        .map_err(Cause::from)
        .and_then(|it| parse_keys(&String::from_utf8_lossy(&it)));
    keys.map_err(|cause| Problem::new(format!("authorized keys {}", path.display())).because(cause))
}

fn parse_keys(text: &str) -> Result<Vec<PublicKey>, Cause> {
    let mut keys = Vec::new();
    let lines = (1..).zip(text.trim_start_matches('\u{feff}').lines().map(str::trim));
    for (number, line) in lines.filter(|(_, it)| !it.is_empty() && !it.starts_with('#')) {
        let (options, key) =
            split_entry(line).ok_or_else(|| format!("line {number} is not a public key"))?;
        if let Some(option) = NARROWING_OPTIONS.iter().find(|it| options.contains(*it)) {
            return Err(format!("line {number}: the option {option} is not supported").into());
        }
        keys.push(key);
    }
    if keys.is_empty() { Err("it lists no key, so nobody could enter".into()) } else { Ok(keys) }
}

/// The options, in small letters, and the key. ssh-key's own reader refuses tabs, quoted blanks,
/// and options on a key without a comment.
fn split_entry(line: &str) -> Option<(String, PublicKey)> {
    let mut is_quoted = false;
    let mut previous = ' ';
    let is_separator = |it: char| {
        is_quoted ^= it == '"' && previous != '\\';
        previous = it;
        it.is_whitespace() && !is_quoted
    };
    let fields: Vec<&str> = line.split(is_separator).filter(|it| !it.is_empty()).collect();
    (0..2).find_map(|start| {
        let key = PublicKey::from_openssh(&fields.get(start..start + 2)?.join(" ")).ok()?;
        Some((fields[..start].concat().to_lowercase(), key))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_of_line_that_openssh_takes_gives_its_key() {
        let [key, other] = [(); 2].map(|()| {
            PrivateKey::random(&mut rand::rng(), Algorithm::Ed25519).unwrap().public_key().clone()
        });
        let [text, other] = [&key, &other].map(|it| it.to_openssh().unwrap());
        for line in [
            text.clone(),
            format!("{text} Alice's \"old laptop"),
            format!("restrict {text}"),
            format!("no-pty\t{}\tcomment", text.replace(' ', " \t")),
            format!("command=\"echo \\\" {other} x\",no-pty {text}"),
        ] {
            assert_eq!(parse_keys(&line).unwrap(), std::slice::from_ref(&key), "{line}");
        }
        let narrowed = parse_keys(&format!("command=\"a b\",FROM=\"10.*\" {text}"));
        assert!(narrowed.unwrap_err().to_string().contains("from="));
    }
}
