//! The words of an invite's code, as they come out of a chat message.
//!
//! A build without invites has this too, since no build may take a code for a machine's name and
//! send it to a name server.

/// The 2048 English words of BIP-39, of which no two start with the same four letters.
pub const DICTIONARY: &str = include_str!("words.txt");
/// At 11 bits each, 66 in all.
pub const WORDS: usize = 6;

/// What somebody gave as a code, in lower case.
pub struct Given {
    pub words: Vec<String>,
    /// What follows the `@` of a long code.
    #[cfg_attr(not(feature = "internet"), expect(dead_code))]
    pub rest: Option<String>,
}

impl Given {
    pub fn read(text: &str) -> Self {
        // Soft hyphens and the like, which an application may put inside a word.
        let text = text.to_lowercase().replace(['\u{ad}', '\u{200b}', '\u{2060}', '\u{feff}'], "");
        let text = text.replace("%20", " ");
        let is_mention =
            |it: &str| it.strip_prefix('@').is_some_and(|it| it.len() < 40 && !it.contains(':'));
        let text = Vec::from_iter(text.split_whitespace().filter(|it| !is_mention(it))).join(" ");
        let after = |command: &&str| text.split_once(command).map(|it| it.1);
        let text = ["mazewar join ", "mazewar watch "].iter().find_map(after).unwrap_or(&text);
        let (head, rest) = text.split_once('@').unzip();
        let head = head.unwrap_or(text);
        // In a sentence, the code is the part that has its words joined.
        let joined = head.split_whitespace().map(split).find(|it| it.len() == WORDS);
        let rest = rest.map(|it| it.trim_end_matches(|it: char| !it.is_alphanumeric()).to_owned());
        Self { words: joined.unwrap_or_else(|| split(head)), rest }
    }
}

/// Whether `text` is meant as a code, however damaged, and not as a machine's name.
pub fn is_code(text: &str) -> bool {
    let name = text.trim().trim_end_matches('.');
    // These endings are words of the list, and must not tip the balance.
    let name = [".local", ".home"].iter().find_map(|it| name.strip_suffix(it)).unwrap_or(name);
    let words = Given::read(name).words;
    let listed = words.iter().filter(|word| DICTIONARY.lines().any(|it| it == *word)).count();
    let is_mostly_listed = listed >= 4 && 2 * listed > words.len();
    let has_its_shape = listed >= 3
        && words.len() == WORDS
        && !name.contains(|it: char| it.is_numeric() || it == '.');
    is_mostly_listed || has_its_shape || name.contains(|it: char| it == '@' || it.is_whitespace())
}

fn split(text: &str) -> Vec<String> {
    text.split(|it: char| !it.is_alphanumeric())
        .filter(|it| !it.is_empty())
        .flat_map(|it| run_together(it, WORDS).unwrap_or(vec![it]))
        .map(str::to_owned)
        .collect()
}

/// The `count` words of the list that `text` is made of, with nothing between them.
fn run_together(text: &str, count: usize) -> Option<Vec<&str>> {
    let Some(more) = count.checked_sub(1) else { return text.is_empty().then(Vec::new) };
    DICTIONARY
        .lines()
        .find_map(|word| Some([vec![word], run_together(text.strip_prefix(word)?, more)?].concat()))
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
