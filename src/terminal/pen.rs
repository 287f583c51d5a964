//! Escape sequences for colours and for the cursor.

use ratatui::style::{Color, Modifier};

/// The attributes that the terminal would give the next character.
#[derive(Clone, Copy, Default)]
pub struct Pen {
    pub fg: Color,
    pub bg: Color,
    pub modifier: Modifier,
}

impl Pen {
    pub fn change_to(&mut self, next: Self, output: &mut Vec<u8>) {
        let (mut codes, mut count) = ([0; 14], 0);
        let mut add = |more: &[usize]| {
            codes[count..count + more.len()].copy_from_slice(more);
            count += more.len();
        };
        if next.modifier != self.modifier {
            *self = Self::default();
            add(&[0]);
            for (modifier, code) in
                [(Modifier::BOLD, 1), (Modifier::UNDERLINED, 4), (Modifier::REVERSED, 7)]
            {
                if next.modifier.contains(modifier) {
                    add(&[code]);
                }
            }
        }
        for (old, new, base) in [(self.fg, next.fg, 30), (self.bg, next.bg, 40)] {
            match new {
                _ if new == old => {}
                Color::Rgb(red, green, blue) => {
                    add(&[base + 8, 2, red.into(), green.into(), blue.into()])
                }
                Color::Indexed(index @ 0..8) => add(&[base + usize::from(index)]),
                Color::Indexed(index @ 8..16) => add(&[base + 52 + usize::from(index)]),
                Color::Indexed(index) => add(&[base + 8, 5, index.into()]),
                _ => add(&[base + 9]),
            }
        }
        if count > 0 {
            escape(output, &codes[..count], b'm');
        }
        *self = next;
    }
}

/// By hand, because `write!` would take most of a frame's time.
pub fn escape(output: &mut Vec<u8>, numbers: &[usize], command: u8) {
    output.extend(b"\x1b[");
    for &number in numbers {
        let digit = |place: usize| b'0' + (number / place % 10) as u8;
        match number {
            0..10 => output.extend([digit(1), b';']),
            10..100 => output.extend([digit(10), digit(1), b';']),
            100..1000 => output.extend([digit(100), digit(10), digit(1), b';']),
            _ => output.extend([digit(1000), digit(100), digit(10), digit(1), b';']),
        }
    }
    output.pop();
    output.push(command);
}
