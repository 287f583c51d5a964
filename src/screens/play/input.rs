//! What a key does: in the maze, in the chat line, and in the menu.

use std::time::Instant;

use super::line_editor::LineEditor;
use super::menu::{Item, Menu};
use super::state::{Output, Overlay, PlayState};
use crate::game::Side;
use crate::node::Command;
use crate::play::BotOrder;
use crate::screens::keymap::Action;
use crate::screens::text;
use crate::terminal::{Input, Key, KeyCode, KeyKind, Next};

impl PlayState {
    pub fn handle_input(&mut self, now: Instant, input: Input) -> Next {
        match (input, &mut self.draft) {
            (Input::Key(key), None) => return self.handle_key(now, key),
            (Input::Key(key), Some(_)) => self.handle_typing(key),
            (Input::Paste(text), Some(draft)) => draft.insert(&text),
            (Input::Burst(text), Some(draft)) => {
                draft.insert(text.trim_end_matches('\r'));
                // A program that types a line ends it as a person would.
                if text.ends_with('\r') {
                    self.handle_typing(KeyCode::Enter.into());
                }
            }
            (Input::Paste(_) | Input::Burst(_), None) => {}
            (Input::FocusLost, _) => self.held.release_all(),
        }
        Next::Draw
    }

    fn handle_key(&mut self, now: Instant, key: Key) -> Next {
        self.options.keymap.learn_layout(key);
        let action = self.options.keymap.action(key);
        if self.overlay.is_none() && self.watched_mut().is_some_and(|it| it.handle_key(key)) {
            return Next::Draw;
        }
        if let (Some(Action::Play(command)), None) = (action, self.overlay) {
            if self.held.handle_key(now, command, key) {
                self.outputs.push(Output::Command(command));
            }
            // The frame that shows the command comes with the node's update.
            return Next::Wait;
        }
        if key.kind != KeyKind::Press {
            return Next::Wait;
        }
        match (self.overlay.take(), action) {
            (overlay, Some(Action::Invite)) => {
                self.overlay = overlay;
                self.invite_friend(now);
            }
            (Some(Overlay::Menu(menu)), _) => self.handle_menu_key(now, menu, key.code, action),
            (_, Some(Action::AddBot)) => self.add_bot(now),
            (None, Some(Action::Chat)) => {
                self.held.release_all();
                self.draft = Some(LineEditor::default());
            }
            (None, Some(Action::Help)) => self.open(Overlay::Help),
            (None, Some(Action::Menu)) => self.open(Overlay::Menu(Menu::default())),
            (Some(Overlay::Help), Some(Action::Play(_))) => _ = self.handle_key(now, key),
            _ => {}
        }
        Next::Draw
    }

    fn handle_typing(&mut self, key: Key) {
        let Some(draft) = &mut self.draft else { return };
        match (key.code, key.kind) {
            (_, KeyKind::Release) | (KeyCode::Enter, KeyKind::Repeat) => {}
            (KeyCode::Esc, _) => self.draft = None,
            (KeyCode::Enter, _) if draft.text().trim().is_empty() => self.draft = None,
            // The line is kept until there is a match to say it to.
            (KeyCode::Enter, _) if !self.view.snapshot.phase.is_in_match() => {}
            (KeyCode::Enter, _) => {
                self.outputs.push(Output::Say(draft.text()));
                self.draft = None;
            }
            _ => draft.handle_key(key),
        }
    }

    fn handle_menu_key(
        &mut self,
        now: Instant,
        mut menu: Menu,
        key: KeyCode,
        action: Option<Action>,
    ) {
        let command = if let Some(Action::Play(command)) = action { Some(command) } else { None };
        let chosen = menu.selected();
        match (key, command) {
            _ if key == KeyCode::Esc || action == Some(Action::Menu) => return,
            (KeyCode::Up, _) | (_, Some(Command::Forward)) => menu.select(Side::Left),
            (KeyCode::Down, _) | (_, Some(Command::Back)) => menu.select(Side::Right),
            (_, Some(Command::Turn(side))) => self.adjust(chosen, side),
            (KeyCode::Enter, _) | (_, Some(Command::Fire)) => match chosen {
                Item::Resume => return,
                Item::Help => return self.open(Overlay::Help),
                Item::AddBot => self.add_bot(now),
                Item::RemoveBot => _ = self.outputs.push(Output::BotOrder(BotOrder::Remove)),
                Item::Leave => _ = self.outputs.push(Output::Command(Command::Leave)),
                Item::Skill | Item::Theme | Item::Colours | Item::Motion => {
                    self.adjust(chosen, Side::Right)
                }
            },
            _ => {}
        }
        self.open(Overlay::Menu(menu));
    }

    fn adjust(&mut self, item: Item, side: Side) {
        item.adjust(&mut self.options, side);
        if item == Item::Skill {
            self.outputs.push(Output::BotOrder(BotOrder::SetSkill(self.options.skill)));
        }
    }

    fn open(&mut self, overlay: Overlay) {
        self.held.release_all();
        self.overlay = Some(overlay);
    }

    fn invite_friend(&mut self, now: Instant) {
        self.copied = self.invite.as_ref().map(|it| it.command.clone());
        let words = match self.invite {
            Some(_) => "The command that joins you is copied, if this terminal allows that.",
            None if self.options.is_guest => "Friends join with the ssh command that you used.",
            None => "Start with `mazewar --invite` to get a code for friends on the internet.",
        };
        self.transcript.push(now, text::notice(words));
    }

    fn add_bot(&mut self, now: Instant) {
        if self.view.snapshot.players().count() == self.view.snapshot.protocol.seats() {
            self.transcript.push(now, text::notice("No seat is free for a bot"));
        } else {
            // Who asks for a bot wants a fight now. If there is a match out there, the two will merge.
            self.outputs.push(Output::Command(Command::Found));
            self.outputs.push(Output::BotOrder(BotOrder::Add));
        }
    }
}
