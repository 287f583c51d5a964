//! The invite code, and the keys that are derived from it.
//!
//! A code is six random words, so that it can be read aloud. Each key is derived from the words
//! with a context string of its own, so knowing one key gives away neither the words nor another
//! key.

use std::fmt;
use std::net::SocketAddr;
use std::str::FromStr;

use iroh::{EndpointAddr, SecretKey, TransportAddr};

use crate::net::JoinError;
use crate::net::words::{DICTIONARY, Given, WORDS};
use crate::util::problem::Problem;

#[derive(Clone, PartialEq, Eq)]
pub struct Code {
    words: [&'static str; WORDS],
    /// The member to ask for the roster, in a match that uses no relay. Without a relay the words
    /// alone lead to nobody, so such a code also holds a member's id and addresses.
    pub(super) member: Option<EndpointAddr>,
}

impl Code {
    pub fn random() -> Self {
        let dictionary: Vec<&str> = DICTIONARY.lines().collect();
        let draw = |_| dictionary[rand::random_range(0..dictionary.len())];
        Self { words: std::array::from_fn(draw), member: None }
    }

    pub fn needs_relay(&self) -> bool {
        self.member.is_none()
    }

    /// The secret that members prove to each other that they know, in the handshake.
    pub(super) fn secret(&self) -> [u8; 32] {
        self.derive("mazewar 2026-12 invite secret")
    }

    /// The key of the endpoint that newcomers dial. Everybody who has the code derives the same
    /// key.
    pub(super) fn rendezvous_key(&self) -> SecretKey {
        SecretKey::from_bytes(&self.derive("mazewar 2026-12 invite rendezvous"))
    }

    /// Our own key in this match. Neither the code nor `seed` alone is enough to work it out.
    pub(super) fn member_key(&self, seed: u128) -> SecretKey {
        let from_code = self.derive("mazewar 2026-12 invite member");
        let key = blake3::keyed_hash(&from_code, &seed.to_be_bytes());
        SecretKey::from_bytes(key.as_bytes())
    }

    /// A short hash that tells this match's files from those of another match. It is too short to
    /// recover the code from.
    pub fn tag(&self) -> String {
        blake3::Hash::from(self.derive("mazewar 2026-12 invite tag")).to_hex()[..6].to_owned()
    }

    fn derive(&self, purpose: &str) -> [u8; 32] {
        blake3::derive_key(purpose, self.words.join("-").as_bytes())
    }
}

/// Leaves out the words, so that they never end up in a log.
impl fmt::Debug for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Code({})", self.tag())
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.words.join("-"))?;
        let Some(member) = &self.member else { return Ok(()) };
        write!(f, "@{}", member.id)?;
        for address in member.ip_addrs() {
            // An IPv6 address gets no brackets, since a shell would take them for a pattern.
            write!(f, "@{}:{}", address.ip(), address.port())?;
        }
        Ok(())
    }
}

impl FromStr for Code {
    type Err = JoinError;

    fn from_str(text: &str) -> Result<Self, JoinError> {
        let Given { words, rest } = Given::read(text);
        let invalid = |what: &str| JoinError::Invalid(Problem::new(what));

        let words: Vec<&'static str> =
            words.iter().map(|word| look_up(word)).collect::<Result<_, _>>()?;
        let count = words.len();
        let Ok(words) = words.try_into() else {
            return Err(invalid(&format!("a code has {WORDS} words, and this has {count}")));
        };

        let Some(rest) = rest else { return Ok(Self { words, member: None }) };
        let Some(member) = parse_member(&rest) else {
            return Err(invalid("the part of the code after its words is damaged"));
        };
        Ok(Self { words, member: Some(member) })
    }
}

/// Finds `word` in the dictionary. If it is not there, the error suggests the most similar word.
fn look_up(word: &str) -> Result<&'static str, JoinError> {
    if let Some(known) = DICTIONARY.lines().find(|&known| known == word) {
        return Ok(known);
    }

    let word: String = word.chars().take(20).collect();
    let likeness = |known: &&str| (1000.0 * strsim::jaro_winkler(known, &word)) as u32;
    let guess = DICTIONARY.lines().max_by_key(likeness).unwrap_or_default();
    let problem = Problem::new(format!("\"{word}\" is not a word of any code"));
    Err(JoinError::Invalid(problem.hint(format!("is it \"{guess}\"?"))))
}

/// Reads the part of a code after its words, which has the form `ID@IP:PORT@IP:PORT...`.
fn parse_member(text: &str) -> Option<EndpointAddr> {
    // Such a code is long, and may have been wrapped into several lines on its way here.
    let text: String = text.split_whitespace().collect();
    let (id, addresses) = text.split_once('@')?;
    let address = |text: &str| {
        let (ip, port) = text.rsplit_once(':')?;
        Some(TransportAddr::Ip(SocketAddr::new(ip.parse().ok()?, port.parse().ok()?)))
    };
    let addresses: Vec<TransportAddr> = addresses.split('@').map(address).collect::<Option<_>>()?;
    Some(EndpointAddr::from_parts(id.parse().ok()?, addresses))
}

#[cfg(test)]
mod tests {
    use super::*;

    const CODE: &str = "apple-river-stone-cloud-tiger-lamp";

    #[test]
    fn case_marks_and_the_words_around_it_do_not_matter() {
        for text in [
            CODE,
            "  Apple RIVER stone  cloud–tiger - lamp\n",
            "“mazewar join apple\u{2011}ri\u{ad}ver\u{2011}stone_cloud/tiger—lamp.”",
            "@bob AppleRiverStoneCloudTigerLamp @carol",
            "mazewar join apple river stone cloud tiger lamp",
            "Come and play: apple-river-stone-cloud-tiger-lamp! Quick",
            "\"apple, river, stone, cloud, tiger, lamp\"",
        ] {
            assert_eq!(text.parse::<Code>().unwrap().to_string(), CODE);
        }
    }

    #[test]
    fn each_mistake_is_named() {
        for (text, expected) in [
            (
                "apple-rivver-stone-cloud-tiger-lamp",
                "\"rivver\" is not a word of any code; is it \"river\"?",
            ),
            ("apple-river-stone-cloud-tiger", "a code has 6 words, and this has 5"),
            (
                "apple-river-stone-cloud-tiger-lamp@12@1.2.3.4:5",
                "the part of the code after its words is damaged",
            ),
        ] {
            assert_eq!(text.parse::<Code>().unwrap_err().to_string(), expected);
        }
    }

    #[test]
    fn a_long_code_reads_back() {
        let addresses = ["192.0.2.1:4000", "[2001:db8::1]:4001"]
            .map(|text| TransportAddr::Ip(text.parse().unwrap()));
        let member = EndpointAddr::from_parts(SecretKey::generate().public(), addresses);
        let code = Code { member: Some(member), ..Code::random() };
        assert_eq!(code.to_string().to_uppercase().parse::<Code>().unwrap(), code);
        assert_eq!(format!("'mazewar join {code}'.").parse::<Code>().unwrap(), code);
    }

    /// Every release must derive the same keys, or its players cannot meet those of other releases.
    #[test]
    fn the_dictionary_and_the_keys_never_change() {
        let code: Code = CODE.parse().unwrap();
        assert_eq!(DICTIONARY.lines().count(), 2048);
        let derived = [
            blake3::hash(DICTIONARY.lines().collect::<String>().as_bytes()).to_string(),
            blake3::Hash::from(code.secret()).to_string(),
            code.rendezvous_key().public().to_string(),
        ];
        assert_eq!(derived.map(|hex| hex[..8].to_owned()), ["24357a4b", "7197a119", "f81d199e"]);
    }
}
