//! What a key does in the menu.

use std::time::Instant;

use super::line_editor::LineEditor;
use super::menu::{Item, Menu};
use super::state::{Output, Overlay, PlayState};
use crate::game::{Name, Side};
use crate::node::Command;
use crate::play::BotOrder;
use crate::play::profile::{Change, Saved};
use crate::screens::keymap::Action;
use crate::screens::text;
use crate::terminal::{Key, KeyCode, KeyKind};

impl PlayState {
    pub(super) fn open_menu(&mut self, item: Item) {
        self.open(Overlay::Menu(Menu::new(item, &self.view.snapshot)));
    }

    /// The menu is closed, and stays so unless this opens it again.
    pub(super) fn handle_menu_key(
        &mut self,
        now: Instant,
        mut menu: Menu,
        key: KeyCode,
        action: Option<Action>,
    ) {
        let command = if let Some(Action::Play(command)) = action { Some(command) } else { None };
        match (key, command) {
            _ if key == KeyCode::Esc || action == Some(Action::Menu) => return,
            (KeyCode::Up, _) | (_, Some(Command::Forward)) => {
                menu.select(&self.options, Side::Left)
            }
            (KeyCode::Down, _) | (_, Some(Command::Back)) => {
                menu.select(&self.options, Side::Right)
            }
            (_, Some(Command::Turn(side))) => self.adjust(&mut menu, side),
            (KeyCode::Char('g' | 'G'), _) if menu.selected == Item::Maze => {
                menu.generate(self.next_seed())
            }
            (KeyCode::Enter, _) | (_, Some(Command::Fire)) => match menu.selected {
                Item::Resume => return,
                Item::Maze | Item::Mode | Item::Rounds => {
                    // As with a bot: whoever chooses does not want to search any longer.
                    self.outputs.push(Output::Command(Command::Found));
                    return drop(self.outputs.push(Output::Propose(menu.proposal())));
                }
                Item::Help => return self.open(Overlay::Help),
                Item::Name => return self.open(Overlay::Name(LineEditor::default())),
                Item::AddBot => self.add_bot(now),
                Item::RemoveBot => _ = self.outputs.push(Output::BotOrder(BotOrder::Remove)),
                Item::Leave => _ = self.outputs.push(Output::Command(Command::Leave)),
                Item::Skill | Item::Theme | Item::Colours | Item::Motion => {
                    self.adjust(&mut menu, Side::Right)
                }
            },
            _ => {}
        }
        self.open(Overlay::Menu(menu));
    }

    pub(super) fn handle_name_key(&mut self, now: Instant, mut editor: LineEditor, key: Key) {
        let name = Name::new(editor.text().trim());
        match (key.code, key.kind) {
            (_, KeyKind::Release) | (KeyCode::Enter, KeyKind::Repeat) => {}
            (KeyCode::Enter, _) if !name.as_str().is_empty() => {
                self.outputs.push(Output::Save(Change::Setting(Saved {
                    name: Some(name.to_string()),
                    ..Saved::default()
                })));
                return self
                    .news
                    .transcript
                    .push(now, text::notice(format!("You will be {name} from your next start.")));
            }
            (KeyCode::Enter | KeyCode::Esc, _) => return self.open_menu(Item::Name),
            _ => editor.handle_key(key),
        }
        self.overlay = Some(Overlay::Name(editor));
    }

    fn adjust(&mut self, menu: &mut Menu, side: Side) {
        let seed = self.next_seed();
        if let Some(saved) = menu.adjust(&mut self.options, side, seed) {
            self.outputs.push(Output::Save(Change::Setting(saved)));
        }
        if menu.selected == Item::Skill {
            self.outputs.push(Output::BotOrder(BotOrder::SetSkill(self.options.skill)));
        }
    }

    fn next_seed(&mut self) -> u64 {
        self.options.seed = self.options.seed.wrapping_add(1);
        self.options.seed % 100_000
    }
}
