//! Reading the words of an invite's code, in whatever state a chat application has left them.
//!
//! A build without invites has this module too. A code is a secret, so no build may mistake one for
//! a machine's name and send it to a name server.

/// The 2048 English words of BIP-39, one on each line. No two start with the same four letters.
pub const DICTIONARY: &str = include_str!("words.txt");
/// How many words a code has. Each word stands for 11 bits, which makes 66 bits in all.
pub const WORDS: usize = 6;

/// Invisible characters, such as the soft hyphen, which an application may put inside a word.
const INVISIBLE: [char; 4] = ['\u{ad}', '\u{200b}', '\u{2060}', '\u{feff}'];

/// The parts of a text that somebody gave as a code, in lower case. They are not validated yet.
pub struct Given {
    pub words: Vec<String>,
    /// What follows the first `@` of a long code, which names a member and its addresses.
    #[cfg_attr(not(feature = "internet"), expect(dead_code))]
    pub rest: Option<String>,
}

impl Given {
    /// Finds the code in `text`, which may be a whole pasted message or command.
    pub fn read(text: &str) -> Self {
        let text = text.to_lowercase().replace(INVISIBLE, "").replace("%20", " ");
        let tokens: Vec<&str> =
            text.split_whitespace().filter(|token| !is_mention(token)).collect();
        let text = tokens.join(" ");
        let text = after_command(&text);

        let (head, rest) = match text.split_once('@') {
            Some((head, rest)) => (head, Some(rest.trim_end_matches(is_separator).to_owned())),
            None => (text, None),
        };

        // If the code stands in a sentence, it is the token that has all six words joined together.
        // If there is no such token, spaces may separate the code's words, so we take every word.
        let joined = head.split_whitespace().map(split_words).find(|words| words.len() == WORDS);
        Self { words: joined.unwrap_or_else(|| split_words(head)), rest }
    }
}

/// Whether `text` is meant as a code, however damaged, and not as a machine's name.
pub fn is_code(text: &str) -> bool {
    let name = text.trim().trim_end_matches('.');
    // "local" and "home" are in the dictionary. As the ending of a machine's name, they must not
    // count towards a code.
    let name = name.strip_suffix(".local").or_else(|| name.strip_suffix(".home")).unwrap_or(name);

    let words = Given::read(name).words;
    let listed = words.iter().filter(|word| DICTIONARY.lines().any(|entry| entry == *word)).count();

    let is_mostly_listed = listed >= 4 && 2 * listed > words.len();
    let has_digit_or_dot = name.contains(|c: char| c.is_numeric() || c == '.');
    let is_shaped_like_code = listed >= 3 && words.len() == WORDS && !has_digit_or_dot;
    let cannot_be_host_name = name.contains(|c: char| c == '@' || c.is_whitespace());
    is_mostly_listed || is_shaped_like_code || cannot_be_host_name
}

/// Whether `token` mentions somebody in a chat, as "@bob" does. The parts of a long code also start
/// with `@`, but a member's key is longer than any mention, and an address has a colon.
fn is_mention(token: &str) -> bool {
    token.strip_prefix('@').is_some_and(|name| name.len() < 40 && !name.contains(':'))
}

/// What follows our own command in `text`, or all of `text` if the command was not pasted too.
fn after_command(text: &str) -> &str {
    for command in ["mazewar join ", "mazewar watch "] {
        if let Some((_, arguments)) = text.split_once(command) {
            return arguments;
        }
    }
    text
}

fn is_separator(character: char) -> bool {
    !character.is_alphanumeric()
}

/// Splits `text` at every separator. A piece that is a whole code run together is split too.
fn split_words(text: &str) -> Vec<String> {
    text.split(is_separator)
        .filter(|piece| !piece.is_empty())
        .flat_map(|piece| split_run_together(piece, WORDS).unwrap_or(vec![piece]))
        .map(str::to_owned)
        .collect()
}

/// Splits `text` into exactly `count` words of the dictionary that have nothing between them, if
/// that is possible. One word can be the start of another, so the search backtracks.
fn split_run_together(text: &str, count: usize) -> Option<Vec<&str>> {
    if count == 0 {
        return text.is_empty().then(Vec::new);
    }

    for word in DICTIONARY.lines() {
        if let Some(rest) = text.strip_prefix(word)
            && let Some(mut words) = split_run_together(rest, count - 1)
        {
            words.insert(0, word);
            return Some(words);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_mostly_words_of_the_list_is_a_code_and_a_machines_name_is_not() {
        for code in [
            "apple-river-stone-cloud-tiger-lamp.",
            "Apple.River.Stone.Cloud.Tiger.Lamp",
            "apple–river–stone–cloud–tiger–lamp:5016",
            "apple-rivver-stone-clowd-tigre-lamp",
            "apple-river-stone-cloud",
            "AppleRiverStoneCloudTigerLamp",
            "apple%20river%20stone%20cloud%20tiger%20lamp",
            "apple.river.stone.cloud.tiger.local",
        ] {
            assert!(is_code(code), "{code}");
        }
        for host in [
            "ip-172-31-5-10",
            "ec2-3-8-4-1.eu-west-2.compute.amazonaws.com",
            "my-home-office-laptop.local",
            "game-room",
            "toms-gaming-box.home.example.org",
            "192.0.2.1:5016",
        ] {
            assert!(!is_code(host), "{host}");
        }
    }
}
