//! The code that is read aloud, and the keys that follow from it.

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
    /// Without a relay nobody can be found by the words, so the code also names a member.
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

    /// What members prove to each other that they know.
    pub(super) fn secret(&self) -> [u8; 32] {
        self.derive("mazewar 2026-12 invite secret")
    }

    pub(super) fn rendezvous_key(&self) -> SecretKey {
        SecretKey::from_bytes(&self.derive("mazewar 2026-12 invite rendezvous"))
    }

    /// Neither the code nor `seed` gives it away alone.
    pub(super) fn member_key(&self, seed: u128) -> SecretKey {
        let key =
            blake3::keyed_hash(&self.derive("mazewar 2026-12 invite member"), &seed.to_be_bytes());
        SecretKey::from_bytes(key.as_bytes())
    }

    /// Tells this match's files from another's, and is too short to find the code by.
    pub fn tag(&self) -> String {
        blake3::Hash::from(self.derive("mazewar 2026-12 invite tag")).to_hex()[..6].to_owned()
    }

    fn derive(&self, purpose: &str) -> [u8; 32] {
        blake3::derive_key(purpose, self.words.join("-").as_bytes())
    }
}

/// Without the words, so that no log can come to hold them.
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
        // No brackets round an IPv6 address, since a shell would take them for a pattern.
        member.ip_addrs().try_for_each(|it| write!(f, "@{}:{}", it.ip(), it.port()))
    }
}

impl FromStr for Code {
    type Err = JoinError;

    fn from_str(text: &str) -> Result<Self, JoinError> {
        let Given { words, rest } = Given::read(text);
        let words: Vec<&'static str> =
            words.iter().map(|it| look_up(it)).collect::<Result<_, _>>()?;
        let count = words.len();
        let invalid = |what: &str| JoinError::Invalid(Problem::new(what));
        let miscounted = |_| invalid(&format!("a code has {WORDS} words, and this has {count}"));
        let damaged = || invalid("the part of the code after its words is damaged");
        Ok(Self {
            words: words.try_into().map_err(miscounted)?,
            member: rest.map(|it| parse_member(&it).ok_or_else(damaged)).transpose()?,
        })
    }
}

fn look_up(word: &str) -> Result<&'static str, JoinError> {
    DICTIONARY.lines().find(|&it| it == word).ok_or_else(|| {
        let word: String = word.chars().take(20).collect();
        let likeness = |it: &&str| (1000.0 * strsim::jaro_winkler(it, &word)) as u32;
        let guess = DICTIONARY.lines().max_by_key(likeness).unwrap_or_default();
        let problem = Problem::new(format!("\"{word}\" is not a word of any code"));
        JoinError::Invalid(problem.hint(format!("is it \"{guess}\"?")))
    })
}

fn parse_member(text: &str) -> Option<EndpointAddr> {
    // A long line may have been wrapped on its way.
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
            .map(|it| TransportAddr::Ip(it.parse().unwrap()));
        let member = EndpointAddr::from_parts(SecretKey::generate().public(), addresses);
        let code = Code { member: Some(member), ..Code::random() };
        assert_eq!(code.to_string().to_uppercase().parse::<Code>().unwrap(), code);
        assert_eq!(format!("'mazewar join {code}'.").parse::<Code>().unwrap(), code);
    }

    /// Every release must derive the same, or its players cannot meet those of another.
    #[test]
    fn the_dictionary_and_the_keys_never_change() {
        let code: Code = CODE.parse().unwrap();
        assert_eq!(DICTIONARY.lines().count(), 2048);
        let derived = [
            blake3::hash(DICTIONARY.lines().collect::<String>().as_bytes()).to_string(),
            blake3::Hash::from(code.secret()).to_string(),
            code.rendezvous_key().public().to_string(),
        ];
        assert_eq!(derived.map(|it| it[..8].to_owned()), ["24357a4b", "7197a119", "f81d199e"]);
    }
}
