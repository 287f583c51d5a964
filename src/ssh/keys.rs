//! The server's own key, and the keys that may enter.

use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use russh::keys::ssh_key::LineEnding;
use russh::keys::ssh_key::authorized_keys::Entry;
use russh::keys::{Algorithm, PrivateKey, PublicKey};

/// To ignore these would let in more people than the file means to.
const NARROWING_OPTIONS: [&str; 3] = ["from=", "expiry-time=", "cert-authority"];

#[derive(Debug, thiserror::Error)]
#[error("{}: {problem}", path.display())]
pub struct KeyError {
    path: PathBuf,
    problem: String,
}

type Problem = Box<dyn std::error::Error>;

/// Makes one if there is no such file. A file that is there is never replaced.
pub fn load_host_key(path: &Path) -> Result<PrivateKey, KeyError> {
    let key = match fs::read(path) {
        Ok(text) => read_host_key(&text),
        Err(error) if error.kind() == ErrorKind::NotFound => create_host_key(path),
        Err(error) => Err(error.into()),
    };
    key.map_err(|problem| KeyError { path: path.to_owned(), problem: problem.to_string() })
}

fn read_host_key(text: &[u8]) -> Result<PrivateKey, Problem> {
    let key = PrivateKey::from_openssh(text)
        .map_err(|error| format!("not an OpenSSH private key ({error})"))?;
    if key.is_encrypted() { Err("a host key must have no passphrase".into()) } else { Ok(key) }
}

fn create_host_key(path: &Path) -> Result<PrivateKey, Problem> {
    let key = PrivateKey::random(&mut rand::rng(), Algorithm::Ed25519)?;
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
pub fn load_authorized_keys(path: &Path) -> Result<Vec<PublicKey>, KeyError> {
    let keys = fs::read(path)
        .map_err(Problem::from)
        .and_then(|it| parse_keys(&String::from_utf8_lossy(&it)));
    keys.map_err(|problem| KeyError { path: path.to_owned(), problem: problem.to_string() })
}

fn parse_keys(text: &str) -> Result<Vec<PublicKey>, Problem> {
    let mut keys = Vec::new();
    let lines = (1..).zip(text.trim_start_matches('\u{feff}').lines().map(str::trim));
    for (number, line) in lines.filter(|(_, it)| !it.is_empty() && !it.starts_with('#')) {
        let entry: Entry =
            line.parse().map_err(|error| format!("line {number} is not a public key ({error})"))?;
        let options = entry.config_opts().as_str().to_lowercase();
        if let Some(option) = NARROWING_OPTIONS.iter().find(|it| options.contains(*it)) {
            return Err(format!("line {number}: the option {option} is not supported").into());
        }
        keys.push(entry.public_key().clone());
    }
    if keys.is_empty() { Err("it lists no key, so nobody could enter".into()) } else { Ok(keys) }
}
