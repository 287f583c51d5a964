//! The keys that may enter, from a file in the form of OpenSSH's `authorized_keys`.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use russh::keys::PublicKey;

use crate::util::problem::Problem;
use crate::util::text_file;

/// To ignore these would let in more people than the file means to.
const NARROWING_OPTIONS: [&str; 3] = ["from=", "expiry-time=", "cert-authority"];
/// In mebibytes, which is room for some 20,000 RSA keys.
const LONGEST: u64 = 16;

type Cause = Box<dyn std::error::Error>;

pub type KeyList = Arc<[PublicKey]>;

/// The file is read again for each connection, so that an edit counts without a restart.
#[derive(Debug)]
pub struct AuthorizedKeys {
    path: PathBuf,
    /// A pipe, as a shell makes for `<(command)`, can be read only once.
    is_pipe: bool,
    /// The file's bytes, or why they could not be read, and the keys in them.
    last: Mutex<(Result<Vec<u8>, String>, KeyList)>,
}

impl AuthorizedKeys {
    /// At the start a bad file is an error, since its owner is there to mend it.
    pub fn load(path: PathBuf) -> Result<Self, Problem> {
        let contents = read(&path);
        let keys = parse(&path, &contents)?;
        Ok(Self { is_pipe: !path.is_file(), path, last: Mutex::new((contents, keys)) })
    }

    /// The keys that the file lists now. A damaged file lists none, because the damage may have come
    /// with the removal of a key. `log` is told once of each change. This blocks.
    pub fn current(&self, log: impl Fn(String)) -> KeyList {
        let (contents, keys) =
            &mut *self.last.lock().expect("nothing panics while it holds the lock");
        if self.is_pipe {
            return Arc::clone(keys);
        }
        let present = read(&self.path);
        if present != *contents {
            let parsed = parse(&self.path, &present);
            log(match &parsed {
                Ok(keys) => {
                    format!("The authorized keys have changed, and are now {}.", keys.len())
                }
                Err(problem) => format!("Nobody can log in until this is mended: {problem}"),
            });
            *keys = parsed.unwrap_or_default();
            *contents = present;
        }
        Arc::clone(keys)
    }
}

fn read(path: &Path) -> Result<Vec<u8>, String> {
    text_file::read_up_to(LONGEST, path).map_err(|error| error.to_string())
}

fn parse(path: &Path, contents: &Result<Vec<u8>, String>) -> Result<KeyList, Problem> {
    let problem = Problem::new(format!("authorized keys {}", path.display()));
    match contents {
        Ok(bytes) => match parse_keys(&String::from_utf8_lossy(bytes)) {
            Ok(keys) => Ok(keys.into()),
            Err(cause) => Err(problem.because(cause)),
        },
        Err(cause) => Err(problem.because(cause)),
    }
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
    use russh::keys::{Algorithm, PrivateKey};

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
