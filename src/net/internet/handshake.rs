//! Both ends of a connection prove that they hold the invite code, before either says anything
//! else.
//!
//! Being able to connect proves nothing, because a relay's owner sees endpoint ids and so can dial
//! any member. Each end therefore sends a proof: keying material that TLS exports for this one
//! connection, with the code's secret as its context. The proof is worthless on any other
//! connection, so it cannot be replayed (channel binding). The dialler proves itself first, so a
//! listener shows nothing to a caller who lacks the code.

use std::error::Error;

use iroh::endpoint::{Connection, Incoming, RecvStream, SendStream};

pub type Failure = Box<dyn Error + Send + Sync>;
pub type Secret = [u8; 32];

/// The protocol name (ALPN) of a connection between two members.
pub const PLAY: &[u8] = b"mazewar/play/1";
/// The protocol name (ALPN) with which a newcomer asks for the roster.
pub const ASK: &[u8] = b"mazewar/ask/1";

// Each end has its own label, so a listener cannot pass by echoing the dialler's proof.
const OF_DIALLER: &[u8] = b"EXPORTER-mazewar-dialler";
const OF_LISTENER: &[u8] = b"EXPORTER-mazewar-listener";

/// Runs the handshake on a connection that we have dialled.
pub async fn open(connection: Connection, secret: Secret) -> Result<Connection, Failure> {
    let (output, input) = connection.open_bi().await?;
    prove(output, proof(&connection, OF_DIALLER, secret)?).await?;
    verify(input, proof(&connection, OF_LISTENER, secret)?).await?;
    Ok(connection)
}

/// Accepts a connection that somebody else has dialled, and runs the handshake on it.
pub async fn accept(incoming: Incoming, secret: Secret) -> Result<Connection, Failure> {
    let connection = incoming.await?;
    let (output, input) = connection.accept_bi().await?;
    verify(input, proof(&connection, OF_DIALLER, secret)?).await?;
    prove(output, proof(&connection, OF_LISTENER, secret)?).await?;
    Ok(connection)
}

/// The proof is not a hash. It is wrapped in a `Hash` because that type compares in constant time.
fn proof(connection: &Connection, label: &[u8], secret: Secret) -> Result<blake3::Hash, Failure> {
    let mut material = [0; 32];
    connection
        .export_keying_material(&mut material, label, &secret)
        .map_err(|_| "no keying material")?;
    Ok(material.into())
}

async fn prove(mut output: SendStream, proof: blake3::Hash) -> Result<(), Failure> {
    output.write_all(proof.as_bytes()).await?;
    Ok(output.finish()?)
}

async fn verify(mut input: RecvStream, expected: blake3::Hash) -> Result<(), Failure> {
    let mut given = [0; 32];
    input.read_exact(&mut given).await?;
    if expected == given { Ok(()) } else { Err("it does not hold the code".into()) }
}
