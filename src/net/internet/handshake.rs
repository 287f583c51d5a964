//! Both ends of a connection prove that they hold the code, before either says anything else.
//!
//! A relay's owner sees endpoint ids, and so can connect. A proof is keying material that TLS exports
//! for this one connection, with the code's secret as its context: it is worthless on any other.

use std::error::Error;

use iroh::endpoint::{Connection, Incoming, RecvStream, SendStream};

pub type Failure = Box<dyn Error + Send + Sync>;
pub type Secret = [u8; 32];

/// Between two members.
pub const PLAY: &[u8] = b"mazewar/play/1";
/// From a newcomer, who is sent the roster.
pub const ASK: &[u8] = b"mazewar/ask/1";

const OF_DIALLER: &[u8] = b"EXPORTER-mazewar-dialler";
const OF_LISTENER: &[u8] = b"EXPORTER-mazewar-listener";

/// For a connection that we have dialled.
pub async fn open(connection: Connection, secret: Secret) -> Result<Connection, Failure> {
    let (output, input) = connection.open_bi().await?;
    prove(output, proof(&connection, OF_DIALLER, secret)?).await?;
    verify(input, proof(&connection, OF_LISTENER, secret)?).await?;
    Ok(connection)
}

pub async fn accept(incoming: Incoming, secret: Secret) -> Result<Connection, Failure> {
    let connection = incoming.await?;
    let (output, input) = connection.accept_bi().await?;
    verify(input, proof(&connection, OF_DIALLER, secret)?).await?;
    prove(output, proof(&connection, OF_LISTENER, secret)?).await?;
    Ok(connection)
}

/// A `Hash` compares in constant time.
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
