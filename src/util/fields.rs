//! The fields that several wire formats spell in the same way.

use std::net::SocketAddrV4;

use bytes::{Buf, BufMut, TryGetError};

use crate::game::{Direction, Maze, Name, PlayerId, Who};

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

/// Its size and name, and then a bit for each cell.
pub fn pack_maze(maze: &Maze) -> Vec<u8> {
    let mut output = vec![maze.width() as u8, maze.height() as u8];
    put_name(&mut output, maze.title());
    let byte =
        |cells: &[bool]| (0..).zip(cells).map(|(nth, &it)| u8::from(it) << (7 - nth)).sum::<u8>();
    output.extend(maze.cells().chunks(8).map(byte));
    output
}

/// `None` for a maze that a file could not hold.
pub fn unpack_maze(mut input: &[u8]) -> Option<Maze> {
    let [width, height] = [input.try_get_u8().ok()?, input.try_get_u8().ok()?].map(usize::from);
    let name = get_name(&mut input).ok()?;
    let cells = (0..width * height).map(|nth| Some(input.get(nth / 8)? >> (7 - nth % 8) & 1 == 1));
    Maze::from_cells(name.as_str(), width, cells.collect::<Option<_>>()?).ok()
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
