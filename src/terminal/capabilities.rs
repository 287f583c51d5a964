//! What a terminal can show, by its environment variables. Asking it would delay the start.

use crate::appearance::Depth;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Capabilities {
    pub depth: Depth,
    pub is_unicode: bool,
    /// It hands on the outer terminal's variables and answers, and garbles true colour.
    is_gnu_screen: bool,
    /// It is kitty or Konsole, where images have been looked at, with nothing in between.
    pub has_graphics: bool,
    /// The game runs in an ssh login, with no tmux or screen in between that would keep its modes.
    pub is_over_ssh: bool,
}

impl Capabilities {
    /// `variable` gives a variable's value, unless that is empty.
    pub fn from_variables(variable: impl Fn(&str) -> Option<String>) -> Self {
        let locale = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().find_map(&variable);
        // No locale at all is usual in containers and over ssh, on terminals that do have Unicode.
        let is_unicode =
            locale.is_none_or(|it| it.to_lowercase().replace('-', "").contains("utf8"));
        let calls_itself_screen = variable("TERM").is_some_and(|it| it.starts_with("screen"));
        let is_gnu_screen =
            variable("STY").is_some() || (calls_itself_screen && variable("TMUX").is_none());
        let has_any = |names: [&str; 2]| names.into_iter().any(|name| variable(name).is_some());
        let is_in_ssh_login = has_any(["SSH_CONNECTION", "SSH_TTY"]);
        let is_multiplexed = has_any(["TMUX", "ZELLIJ"]) || is_gnu_screen;
        let term = variable("TERM").unwrap_or_default();
        let is_konsole = variable("KONSOLE_VERSION").is_some() && term.starts_with("xterm");
        let has_graphics =
            (term == "xterm-kitty" || is_konsole) && !is_in_ssh_login && !is_multiplexed;
        let is_over_ssh = is_in_ssh_login && !is_multiplexed;
        Self {
            depth: depth(variable, is_gnu_screen),
            is_unicode,
            is_gnu_screen,
            has_graphics,
            is_over_ssh,
        }
    }

    /// Whether it may have more colours than its variables say. GNU screen would pass the question
    /// on, and then garble them.
    pub fn may_ask_colours(self) -> bool {
        !self.is_gnu_screen && matches!(self.depth, Depth::Ansi256 | Depth::Ansi16)
    }
}

fn depth(variable: impl Fn(&str) -> Option<String>, is_gnu_screen: bool) -> Depth {
    let term = variable("TERM").unwrap_or_default();
    let term_has = |parts: &[&str]| parts.iter().any(|part| term.contains(part));
    // The real xterm clears COLORTERM and calls itself a terminal of eight colours. GNU screen believes it.
    let is_xterm = term_has(&["xterm"]) && variable("XTERM_VERSION").is_some() && !is_gnu_screen;
    let says_truecolor = matches!(variable("COLORTERM").as_deref(), Some("truecolor" | "24bit"))
        || is_xterm
        || term_has(&["direct", "kitty", "ghostty", "alacritty", "foot", "wezterm"]);
    if variable("NO_COLOR").is_some() || term == "dumb" || term.starts_with("vt") {
        Depth::None
    } else if says_truecolor && !is_gnu_screen {
        Depth::Truecolor
    } else if says_truecolor || term_has(&["256"]) {
        Depth::Ansi256
    } else {
        Depth::Ansi16
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn given(variables: &str) -> Capabilities {
        Capabilities::from_variables(|name| {
            let prefix = format!("{name}=");
            variables.split(' ').find_map(|it| it.strip_prefix(&prefix)).map(str::to_owned)
        })
    }

    #[test]
    fn the_depth_is_the_most_that_the_innermost_terminal_has() {
        for (variables, expected) in [
            ("TERM=xterm-256color COLORTERM=truecolor", Depth::Truecolor),
            ("TERM=tmux-256color", Depth::Ansi256),
            ("TERM=linux", Depth::Ansi16),
            ("TERM=xterm-kitty NO_COLOR=1", Depth::None),
            ("TERM=screen COLORTERM=truecolor", Depth::Ansi256),
            ("TERM=screen.xterm-kitty", Depth::Ansi256),
            ("TERM=xterm XTERM_VERSION=379", Depth::Truecolor),
            ("TERM=screen.xterm STY=7.pts-1 XTERM_VERSION=379", Depth::Ansi16),
            ("TERM=screen-256color TMUX=default COLORTERM=truecolor", Depth::Truecolor),
        ] {
            assert_eq!(given(variables).depth, expected, "{variables}");
        }
    }

    #[test]
    fn only_a_local_kitty_or_konsole_is_asked_for_images() {
        for (variables, expected) in [
            ("TERM=xterm-kitty", true),
            ("TERM=xterm-256color KONSOLE_VERSION=221203", true),
            ("TERM=xterm-256color", false),
            ("TERM=xterm-kitty SSH_TTY=/dev/pts/1", false),
            ("TERM=xterm-256color KONSOLE_VERSION=221203 TMUX=default", false),
            ("TERM=screen KONSOLE_VERSION=221203 STY=7", false),
        ] {
            assert_eq!(given(variables).has_graphics, expected, "{variables}");
        }
    }

    #[test]
    fn the_strongest_locale_variable_decides_on_unicode() {
        for (variables, expected) in [
            ("", true),
            ("LANG=en_GB.UTF-8", true),
            ("LANG=C LC_CTYPE=C.utf8", true),
            ("LANG=en_GB.UTF-8 LC_ALL=C", false),
            ("LANG=POSIX", false),
            ("LANG=de_DE.ISO-8859-1", false),
        ] {
            assert_eq!(given(variables).is_unicode, expected, "{variables}");
        }
    }
}
