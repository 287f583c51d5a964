//! The fields that several wire formats spell in the same way.

use std::net::SocketAddrV4;

use bytes::{Buf, BufMut, TryGetError};

use crate::game::{Direction, Name, PlayerId, Who};

/// A name is shorter than this, so the NUL that C clients rely on is always there.
const NAME_FIELD: usize = 32;

pub fn get_name(input: &mut &[u8]) -> Result<Name, TryGetError> {
    let mut field = [0; NAME_FIELD];
    input.try_copy_to_slice(&mut field)?;
    Ok(name_from(&field))
}

/// The name in `field`, up to its first NUL.
pub fn name_from(field: &[u8]) -> Name {
    let end = field.iter().position(|&byte| byte == 0).unwrap_or(field.len());
    Name::new(&String::from_utf8_lossy(&field[..end]))
}

pub fn put_name(output: &mut Vec<u8>, name: Name) {
    let text = name.as_str().as_bytes();
    output.put_slice(text);
    output.put_bytes(0, NAME_FIELD - text.len());
}

pub fn get_who(input: &mut &[u8]) -> Result<Who, TryGetError> {
    Ok(Who { id: PlayerId(input.try_get_u128()?), name: get_name(input)? })
}

pub fn put_who(output: &mut Vec<u8>, who: Who) {
    output.put_u128(who.id.0);
    put_name(output, who.name);
}

pub fn get_address(input: &mut &[u8]) -> Result<SocketAddrV4, TryGetError> {
    Ok(SocketAddrV4::new(input.try_get_u32()?.into(), input.try_get_u16()?))
}

pub fn put_address(output: &mut Vec<u8>, address: SocketAddrV4) {
    output.put_u32(address.ip().to_bits());
    output.put_u16(address.port());
}

pub fn direction_from(code: u8) -> Option<Direction> {
    Direction::ALL.into_iter().find(|&direction| code_of(direction) == code)
}

pub fn code_of(direction: Direction) -> u8 {
    match direction {
        Direction::North => 0,
        Direction::South => 1,
        Direction::East => 2,
        Direction::West => 3,
    }
}
