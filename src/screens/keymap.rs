//! Which key does what.

use crate::game::Side;
use crate::node::Command;
use crate::terminal::{Key, KeyCode, KeyKind, KeyboardLayout};
use crate::util::problem::Problem;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Play(Command),
    Chat,
    AddBot,
    Invite,
    ChooseMaze,
    Ladder,
    Help,
    Menu,
}

/// A window with fewer columns may be a phone's.
pub const NARROW: u16 = 60;

/// Each action's name in the config file, its line in the help, and its default keys.
const ACTIONS: [(Action, &str, &str, &[&str]); 15] = [
    (Action::Play(Command::Forward), "forward", "step forward", &["up", "w"]),
    (Action::Play(Command::Back), "back", "step back", &["down", "s"]),
    (Action::Play(Command::Turn(Side::Left)), "left", "turn left", &["left", "a"]),
    (Action::Play(Command::Turn(Side::Right)), "right", "turn right", &["right", "d"]),
    (Action::Play(Command::AboutFace), "about_face", "about-face", &["x"]),
    (Action::Play(Command::Peek(Side::Left)), "peek_left", "peek left, round a corner", &["q"]),
    (Action::Play(Command::Peek(Side::Right)), "peek_right", "peek right, round a corner", &["e"]),
    (Action::Play(Command::Fire), "fire", "fire", &["space"]),
    (Action::Chat, "chat", "chat, or /mute NAME", &["enter"]),
    (Action::AddBot, "add_bot", "add a bot", &["b"]),
    (Action::Invite, "invite", "invite a friend", &["i"]),
    (Action::ChooseMaze, "choose_maze", "choose a maze, a mode or rounds", &["m"]),
    (Action::Ladder, "ladder", "the ladder, if you are alone", &["l"]),
    (Action::Help, "help", "this help", &["?", "h", "f1"]),
    (Action::Menu, "menu", "menu", &["esc", "p"]),
];

/// Keys that are not one character: the name in the config file, and the label on the screen.
const NAMED: [(KeyCode, &str, &str); 15] = [
    (KeyCode::Up, "up", "↑"),
    (KeyCode::Down, "down", "↓"),
    (KeyCode::Left, "left", "←"),
    (KeyCode::Right, "right", "→"),
    (KeyCode::Char(' '), "space", "Space"),
    (KeyCode::Enter, "enter", "Enter"),
    (KeyCode::Tab, "tab", "Tab"),
    (KeyCode::Backspace, "backspace", "Backspace"),
    (KeyCode::Esc, "esc", "Esc"),
    (KeyCode::Home, "home", "Home"),
    (KeyCode::End, "end", "End"),
    (KeyCode::PageUp, "pageup", "PgUp"),
    (KeyCode::PageDown, "pagedown", "PgDn"),
    (KeyCode::Insert, "insert", "Ins"),
    (KeyCode::Delete, "delete", "Del"),
];

#[derive(Clone, Debug)]
pub struct Keymap {
    bindings: Vec<Binding>,
    pub layout: KeyboardLayout,
}

#[derive(Clone, Copy, Debug)]
struct Binding {
    key: KeyCode,
    action: Action,
    /// The action's name, if it was the player who chose this key.
    chosen_for: Option<&'static str>,
}

impl Binding {
    /// The default keys for playing are chosen for where they lie, and all others for their letters.
    fn position(self) -> Option<char> {
        match (self.key, self.action, self.chosen_for) {
            (KeyCode::Char(position), Action::Play(_), None) => Some(position),
            _ => None,
        }
    }
}

impl Default for Keymap {
    fn default() -> Self {
        let bindings = ACTIONS.iter().flat_map(|&(action, .., keys)| {
            keys.iter().map(move |name| Binding {
                key: parse(name).expect("a default is a key"),
                action,
                chosen_for: None,
            })
        });
        Self { bindings: bindings.collect(), layout: KeyboardLayout::default() }
    }
}

impl Keymap {
    /// Makes `keys` the only keys of `action`, and takes them from the actions that had them by default.
    pub fn bind(&mut self, action: &str, keys: &[String]) -> Result<(), Problem> {
        let unknown = |kind: &str, name: &str| {
            Problem::new(format!("there is no {kind} called {name:?}"))
                .hint("`mazewar config` lists them")
        };
        let known = ACTIONS.iter().find(|(_, name, ..)| *name == action.replace('-', "_"));
        let &(action, action_name, ..) = known.ok_or_else(|| unknown("action", action))?;
        self.bindings.retain(|binding| binding.action != action);
        for name in keys {
            let key = parse(name).ok_or_else(|| unknown("key", name))?;
            let is_replaced = |it: &mut Binding| it.key == key && it.position().is_none();
            let old = self.bindings.extract_if(.., is_replaced).next();
            if let Some(other) =
                old.and_then(|old| old.chosen_for).filter(|&other| other != action_name)
            {
                return Err(Problem::new(format!("{} is already bound to {other}", label(key))));
            }
            self.bindings.push(Binding { key, action, chosen_for: Some(action_name) });
        }
        Ok(())
    }

    pub fn action(&self, key: Key) -> Option<Action> {
        // A release must count even if Ctrl or Alt has come down meanwhile.
        if key.chord.is_some() && key.kind != KeyKind::Release {
            return None;
        }
        let code = key.code.lowercase();
        let position = match code {
            KeyCode::Char(letter) => key.position.unwrap_or(self.layout.position_of(letter)),
            _ => char::MAX,
        };
        let by_code = |code: KeyCode| {
            self.bindings.iter().find(|it| it.key == code && it.position().is_none())
        };
        let by_position = || self.bindings.iter().find(|it| it.position() == Some(position));
        by_code(code).or_else(|| by_code(key.latin())).or_else(by_position).map(|it| it.action)
    }

    /// A key whose position the terminal reports can tell us the layout, and so the right labels.
    pub fn learn_layout(&mut self, key: Key) {
        if let (KeyCode::Char(letter), Some(position)) = (key.code.lowercase(), key.position)
            && self.layout.letter_at(position) != letter
        {
            self.layout = KeyboardLayout::with(letter, position).unwrap_or(self.layout);
        }
    }

    /// The arrow that a key for stepping or turning stands for, or else the key itself.
    pub fn as_arrow(&self, key: Key) -> KeyCode {
        match self.action(key) {
            Some(Action::Play(Command::Forward)) => KeyCode::Up,
            Some(Action::Play(Command::Back)) => KeyCode::Down,
            Some(Action::Play(Command::Turn(Side::Left))) => KeyCode::Left,
            Some(Action::Play(Command::Turn(Side::Right))) => KeyCode::Right,
            _ => key.latin(),
        }
    }

    /// The labels of the keys of `action`, the main one first.
    pub fn labels(&self, action: Action) -> impl Iterator<Item = String> + '_ {
        let key_of = |binding: &Binding| match binding.position() {
            Some(position) => {
                let key = KeyCode::Char(self.layout.letter_at(position));
                (self.action(key.into()) == Some(binding.action)).then_some(key)
            }
            None => Some(binding.key),
        };
        self.bindings.iter().filter(move |it| it.action == action).filter_map(key_of).map(label)
    }

    /// The main key of `action`. In a narrow window it is a letter, if it can be.
    pub fn label(&self, action: Action, width: u16) -> Option<String> {
        let is_letter =
            |it: &String| it.chars().count() == 1 && it.chars().all(char::is_alphabetic);
        let letter = self.labels(action).find(is_letter).filter(|_| width < NARROW);
        letter.or_else(|| self.labels(action).next())
    }

    /// Each action's keys, and what it does.
    pub fn help(&self) -> Vec<(String, &'static str)> {
        ACTIONS
            .map(|(action, _, meaning, _)| {
                (self.labels(action).collect::<Vec<_>>().join(" "), meaning)
            })
            .into()
    }
}

fn parse(name: &str) -> Option<KeyCode> {
    if let Ok(character) = name.parse::<char>() {
        return (!character.is_control()).then(|| KeyCode::Char(character).lowercase());
    }
    let name = name.to_lowercase();
    let function =
        || name.strip_prefix('f')?.parse().ok().filter(|number| (1..=12).contains(number));
    NAMED
        .iter()
        .find(|(_, it, _)| *it == name)
        .map(|&(key, ..)| key)
        .or_else(|| function().map(KeyCode::F))
}

fn label(key: KeyCode) -> String {
    let named = NAMED.iter().find(|&&(it, ..)| it == key);
    match (named, key) {
        (Some((.., label)), _) => (*label).to_owned(),
        (None, KeyCode::F(number)) => format!("F{number}"),
        (None, KeyCode::Char(letter)) => letter.to_uppercase().collect(),
        (None, other) => format!("{other:?}"),
    }
}
