//! Reading and writing the fields that several wire formats encode in the same way.

use std::net::SocketAddrV4;

use bytes::{Buf, BufMut, TryGetError};

use crate::game::{Direction, Maze, Name, PlayerId, Who};

/// The size of a name's field, in bytes. Every name is shorter than this, so the field always ends
/// in the NUL that C clients rely on.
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

/// Encodes a maze: its width, its height, its name, and then one bit for each cell.
///
/// The cells go line by line, starting at the highest bit of each byte. A set bit is floor.
pub fn pack_maze(maze: &Maze) -> Vec<u8> {
    let mut output = vec![maze.width() as u8, maze.height() as u8];
    put_name(&mut output, maze.title());

    for cells in maze.cells().chunks(8) {
        let mut byte = 0;
        for (nth, &is_floor) in cells.iter().enumerate() {
            byte |= u8::from(is_floor) << (7 - nth);
        }
        output.push(byte);
    }
    output
}

/// Decodes what [`pack_maze`] wrote. Returns `None` if the input is too short, or if the maze fails
/// the checks that a maze from a file must pass.
pub fn unpack_maze(mut input: &[u8]) -> Option<Maze> {
    let width = usize::from(input.try_get_u8().ok()?);
    let height = usize::from(input.try_get_u8().ok()?);
    let name = get_name(&mut input).ok()?;

    let mut cells = Vec::new();
    for nth in 0..width * height {
        let byte = input.get(nth / 8)?;
        let bit = (byte >> (7 - nth % 8)) & 1;
        cells.push(bit == 1);
    }
    Maze::from_cells(name.as_str(), width, cells).ok()
}

/// The direction that has the number `code` on the wire, if any has.
pub fn direction_from(code: u8) -> Option<Direction> {
    Direction::ALL.into_iter().find(|&direction| code_of(direction) == code)
}

/// A direction's number on the wire. Ratpack and Ma-Pan use the same numbers.
pub fn code_of(direction: Direction) -> u8 {
    match direction {
        Direction::North => 0,
        Direction::South => 1,
        Direction::East => 2,
        Direction::West => 3,
    }
}
