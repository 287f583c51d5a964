//! What a client offers in its KEXINIT, which comes in the clear and before we need make ours.
//!
//! The client's order decides, and OpenSSH and PuTTY put no compression first. So a client that can
//! compress is offered nothing else, and one that knows our host key's kind is offered no other.

use std::time::Duration;

use bytes::Buf;
use tokio::io::{self, AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::time::timeout;

pub const VERSION: &str = "SSH-2.0-mazewar";
/// Longer than a round trip. A few clients wait for the server's offer before they make theirs.
const PATIENCE: Duration = Duration::from_millis(1500);
/// RFC 4253, sections 4.2 and 6.1: a line and a packet.
const LONGEST: usize = 255 + 35_000;
const KEXINIT: u8 = 20;

#[derive(Debug)]
pub struct Offer {
    host_keys: Vec<String>,
    /// By `zlib@openssh.com`, both ways.
    pub compresses: bool,
}

impl Offer {
    /// Sends our version, and gives all that the client has sent, with its offer if that is in it.
    pub async fn await_on(
        stream: &mut (impl AsyncRead + AsyncWrite + Unpin),
    ) -> io::Result<(Vec<u8>, Option<Self>)> {
        stream.write_all(format!("{VERSION}\r\n").as_bytes()).await?;
        let mut bytes = Vec::with_capacity(2048);
        let read = async {
            while first_packet(&bytes).is_none()
                && !is_proxy_header(&bytes)
                && bytes.len() < LONGEST
            {
                let 1.. = stream.read_buf(&mut bytes).await? else { break };
            }
            io::Result::Ok(())
        };
        timeout(PATIENCE, read).await.unwrap_or(Ok(()))?;
        let offer = first_packet(&bytes).and_then(Self::decode);
        Ok((bytes, offer))
    }

    pub fn takes_host_key(&self, name: &str) -> bool {
        self.host_keys.iter().any(|it| it == name)
    }

    /// Whether `ssh-rsa` comes before the better signatures of an RSA host key.
    pub fn prefers_rsa_with_sha_1(&self) -> bool {
        let first = self
            .host_keys
            .iter()
            .find(|name| matches!(name.as_str(), "ssh-rsa" | "rsa-sha2-256" | "rsa-sha2-512"));
        first.is_some_and(|name| name == "ssh-rsa")
    }

    /// RFC 4253, section 7.1.
    fn decode(packet: &[u8]) -> Option<Self> {
        let [_padding, KEXINIT, rest @ ..] = packet else { return None };
        let mut input = rest.get(16..)?;
        let mut next_list = || {
            let length = input.try_get_u32().ok()? as usize;
            let text = str::from_utf8(input.split_off(..length)?).ok()?;
            Some(Vec::from_iter(text.split(',').map(str::to_owned)))
        };
        let lists: Vec<Vec<String>> = (0..8).map(|_| next_list()).collect::<Option<_>>()?;
        let compresses =
            lists[6..].iter().all(|list| list.iter().any(|it| it == "zlib@openssh.com"));
        Some(Self { host_keys: lists.into_iter().nth(1)?, compresses })
    }
}

/// Whether a load balancer has begun the connection with the PROXY protocol, of version 1 or 2.
pub fn is_proxy_header(opening: &[u8]) -> bool {
    opening.starts_with(b"PROXY ") || opening.starts_with(b"\r\n\r\n\0\r\nQUIT\n")
}

/// What follows the version line and a length, once it is whole.
fn first_packet(bytes: &[u8]) -> Option<&[u8]> {
    let mut input = &bytes[bytes.iter().position(|&it| it == b'\n')? + 1..];
    let length = input.try_get_u32().ok()? as usize;
    input.get(..length)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_part_of_an_offer_is_taken_for_one() {
        let mut packet = [&[4, KEXINIT][..], &[0; 16]].concat();
        for list in [
            "a",
            "ssh-rsa,rsa-sha2-256",
            "b",
            "b",
            "c",
            "c",
            "none,zlib@openssh.com",
            "zlib@openssh.com",
        ] {
            packet.extend([&(list.len() as u32).to_be_bytes(), list.as_bytes()].concat());
        }
        let offer = Offer::decode(&packet).unwrap();
        assert!(
            offer.compresses
                && offer.takes_host_key("rsa-sha2-256")
                && !offer.takes_host_key("rsa")
        );
        assert!((0..packet.len()).all(|length| Offer::decode(&packet[..length]).is_none()));
    }
}
