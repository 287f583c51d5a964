//! What a key does: in the maze and in the chat line.

use std::time::{Duration, Instant};

use super::line_editor::LineEditor;
use super::menu::Item;
use super::state::{Ending, Output, Overlay, PlayState};
use crate::bot::ladder::{self, STAGES};
use crate::node::Command;
use crate::play::BotOrder;
use crate::play::profile::{Change, Saved};
use crate::screens::keymap::Action;
use crate::screens::text;
use crate::terminal::{Effect, Input, Key, KeyCode, KeyKind, Next};

const CONFIRMING: Duration = Duration::from_secs(9);

impl PlayState {
    pub fn handle_input(&mut self, now: Instant, input: Input) -> Next {
        let is_first = matches!(input, Input::Key(key) if key.kind == KeyKind::Press)
            && std::mem::take(&mut self.awaits_first_key);
        let next = self.dispatch(now, input);
        self.update_pause(now);
        if is_first { next.max(Next::Draw) } else { next }
    }

    fn dispatch(&mut self, now: Instant, input: Input) -> Next {
        let is_chatting = self.draft.is_some();
        let editor = match &mut self.overlay {
            Some(Overlay::Name(editor)) => Some(editor),
            _ => self.draft.as_mut(),
        };
        match (input, editor) {
            (Input::Key(key), _) if !is_chatting => return self.handle_key(now, key),
            (Input::Key(key), _) => self.handle_typing(key),
            (Input::Paste(text), Some(editor)) => editor.insert(&text),
            (Input::Burst(text), Some(editor)) => {
                editor.insert(text.trim_end_matches('\r'));
                // A program that types a line ends it as a person would.
                if text.ends_with('\r') {
                    self.dispatch(now, Input::Key(KeyCode::Enter.into()));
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
        if let Some(Overlay::Name(editor)) =
            self.overlay.take_if(|it| matches!(it, Overlay::Name(_)))
        {
            self.handle_name_key(now, editor, key);
            return Next::Draw;
        }
        if self.overlay.is_none() {
            if self.watched_mut().is_some_and(|it| it.handle_key(key)) {
                return Next::Draw;
            }
            if let Some(next) =
                self.handle_results_key(key).or_else(|| self.handle_play_key(now, key, action?))
            {
                return next;
            }
        }
        if key.kind != KeyKind::Press {
            return Next::Wait;
        }
        let is_free = self.options.stage.is_none();
        match (self.overlay.take(), action) {
            (overlay, Some(Action::Invite)) if is_free => {
                self.overlay = overlay;
                return self.invite_friend(now);
            }
            (Some(Overlay::Menu(menu)), _) => self.handle_menu_key(now, menu, key.code, action),
            (_, Some(Action::AddBot)) if is_free => self.add_bot(now),
            (_, Some(Action::ChooseMaze)) if is_free => self.open_menu(Item::Maze),
            (None, Some(Action::Chat)) => {
                self.held.release_all();
                self.draft = Some(LineEditor::default());
            }
            (None, Some(Action::Help)) => self.open(Overlay::Help),
            (None, Some(Action::Menu)) => self.open_menu(Item::Resume),
            (Some(Overlay::Help), Some(Action::Play(_))) => _ = self.handle_key(now, key),
            _ => {}
        }
        Next::Draw
    }

    fn handle_play_key(&mut self, now: Instant, key: Key, action: Action) -> Option<Next> {
        let Action::Play(command) = action else { return None };
        if !self.held.handle_key(now, command, key) {
            return Some(Next::Wait);
        }
        self.outputs.push(Output::Command(command));
        // Otherwise the frame that shows the command comes with the node's update.
        Some(self.options.lessons.practise(command).map_or(Next::Wait, |lesson| {
            self.outputs.push(Output::Save(Change::Setting(Saved {
                learned: vec![lesson.to_owned()],
                ..Saved::default()
            })));
            Next::Draw
        }))
    }

    /// The vote between rounds, and the way on from a stage of the ladder.
    fn handle_results_key(&mut self, key: Key) -> Option<Next> {
        let stage = self.options.stage.filter(|_| self.is_stage_over()).map(|it| it.0);
        let next = match (key.latin(), stage) {
            _ if key.kind != KeyKind::Press => return None,
            (KeyCode::Char(digit @ '1'..='3'), None)
                if self.view.snapshot.ballot.is_some() && self.options.stage.is_none() =>
            {
                self.outputs.push(Output::Command(Command::Vote(digit as u8 - b'1')));
                return Some(Next::Wait);
            }
            (KeyCode::Enter, Some(index)) if ladder::margin(&self.view.snapshot) > 0 => {
                (index + 1).min(STAGES.len() - 1)
            }
            (KeyCode::Enter | KeyCode::Char('r'), Some(index)) => index,
            _ => return None,
        };
        self.ending = Ending::Stage(next);
        Some(Next::Quit)
    }

    fn invite_friend(&mut self, now: Instant) -> Next {
        let has_friends = self.view.snapshot.rivals.iter().any(|it| !it.who.name.is_bot());
        let words = match &self.invite {
            Some(invite) => {
                self.effects.push(Effect::Copy(invite.command.clone()));
                "The command that joins you is copied, if this terminal allows that."
            }
            None if self.options.is_guest => "Friends join with the ssh command that you used.",
            None if !self.options.can_invite => "This mazewar was built without invites.",
            None if has_friends => "An invite starts a match of its own: `mazewar --invite`.",
            // It ends this match and contacts the internet, so a slip of the finger must not do it.
            None if self.invite_asked.replace(now).is_none_or(|at| now - at > CONFIRMING) => {
                "Press it again to start a match on the internet, with a code for friends."
            }
            None => {
                self.ending = Ending::Invite;
                return Next::Quit;
            }
        };
        self.news.transcript.push(now, text::notice(words));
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

    pub(super) fn open(&mut self, overlay: Overlay) {
        self.held.release_all();
        self.overlay = Some(overlay);
    }

    pub(super) fn add_bot(&mut self, now: Instant) {
        if self.view.snapshot.players().count() == self.view.snapshot.protocol.seats() {
            self.news.transcript.push(now, text::notice("No seat is free for a bot"));
        } else {
            // Who asks for a bot wants a fight now. If there is a match out there, the two will merge.
            self.outputs.push(Output::Command(Command::Found));
            self.outputs.push(Output::BotOrder(BotOrder::Add));
        }
    }
}
