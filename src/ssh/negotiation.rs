//! What we offer a client, given what it has offered.

use std::borrow::Cow;
use std::sync::Arc;
use std::time::Duration;

use russh::compression::{NONE, ZLIB_LEGACY};
use russh::keys::{Algorithm, HashAlg, PrivateKey};
use russh::{MethodKind, MethodSet, Preferred, SshId, kex, server};
use tokio::task::spawn_blocking;

use super::keys::OlderKind;
use super::offer::{Offer, VERSION};
use super::shared::Shared;

/// Long enough to read and accept a new host's fingerprint.
pub const LOGIN: Duration = Duration::from_secs(60);
/// russh also asks a client who is still logging in, and OpenSSH takes that for an error.
const KEEPALIVE: Duration = LOGIN;
/// None has SHA-1, and none a group so large that a login would hold the other guests up.
const KEY_EXCHANGES: &[kex::Name] = &[
    kex::MLKEM768X25519_SHA256,
    kex::CURVE25519,
    kex::CURVE25519_PRE_RFC_8731,
    kex::ECDH_SHA2_NISTP256,
    kex::ECDH_SHA2_NISTP384,
    kex::ECDH_SHA2_NISTP521,
    kex::DH_GEX_SHA256,
    kex::DH_G16_SHA512,
    kex::DH_G14_SHA256,
    kex::EXTENSION_SUPPORT_AS_CLIENT,
    kex::EXTENSION_SUPPORT_AS_SERVER,
    kex::EXTENSION_OPENSSH_STRICT_KEX_AS_CLIENT,
    kex::EXTENSION_OPENSSH_STRICT_KEX_AS_SERVER,
];

pub async fn config_for(offer: Option<&Offer>, shared: &Arc<Shared>) -> server::Config {
    let methods = match shared.config.authorized_keys {
        Some(_) => &[MethodKind::PublicKey][..],
        // One that is let in with no method never shows its key. The last two ask for nothing.
        None if shared.config.scores.is_some() => {
            &[MethodKind::PublicKey, MethodKind::KeyboardInteractive, MethodKind::Password]
        }
        None => &[MethodKind::None, MethodKind::PublicKey, MethodKind::Password],
    };
    let host_key = host_key_for(offer, shared).await;
    let signatures = signatures_for(offer, &host_key);
    // Plain zlib would inflate what a stranger sends before it has logged in.
    let compressions: &[_] =
        if offer.is_some_and(|it| it.compresses) { &[ZLIB_LEGACY] } else { &[NONE, ZLIB_LEGACY] };
    server::Config {
        server_id: SshId::Standard(VERSION.into()),
        methods: MethodSet::from(methods),
        // There is no password to guess, and an agent may offer many keys before the right one.
        auth_rejection_time: Duration::from_millis(20),
        auth_rejection_time_initial: Some(Duration::ZERO),
        max_auth_attempts: 20,
        keys: vec![host_key],
        window_size: 64 * 1024,
        keepalive_interval: Some(KEEPALIVE),
        keepalive_max: 1,
        inactivity_timeout: Some(3 * KEEPALIVE),
        preferred: Preferred {
            kex: Cow::Borrowed(KEY_EXCHANGES),
            key: Cow::Owned(signatures),
            compression: Cow::Borrowed(compressions),
            ..Preferred::DEFAULT
        },
        ..server::Config::default()
    }
}

/// russh has one list for the signatures that a guest may log in with, and for those that our host
/// key may make. A guest may sign with SHA-1, as `ssh-rsa`, but the host key never does. So that is
/// left out for a client that would choose it for the host key.
fn signatures_for(offer: Option<&Offer>, host_key: &PrivateKey) -> Vec<Algorithm> {
    let has_rsa_host_key = matches!(host_key.algorithm(), Algorithm::Rsa { .. });
    let mut signatures = Preferred::DEFAULT.key.to_vec();
    if has_rsa_host_key && offer.is_none_or(Offer::prefers_rsa_with_sha_1) {
        signatures.retain(|signature| *signature != Algorithm::Rsa { hash: None });
    }
    signatures
}

/// Our own for whoever can take it, so that nobody who knows that one is ever shown another.
async fn host_key_for(offer: Option<&Offer>, shared: &Arc<Shared>) -> PrivateKey {
    let own = &shared.config.host_keys.own;
    let takes = |kind: Algorithm| {
        let forms = match kind {
            Algorithm::Rsa { .. } => [HashAlg::Sha256, HashAlg::Sha512]
                .map(|it| Algorithm::Rsa { hash: Some(it) })
                .into(),
            other => vec![other],
        };
        offer.is_none_or(|offer| forms.iter().any(|it| offer.takes_host_key(it.as_str())))
    };
    let older = OlderKind::ALL.into_iter().find(|it| takes(it.algorithm()));
    let Some(kind) = older.filter(|_| !takes(own.algorithm())) else { return own.clone() };
    let shared = Arc::clone(shared);
    let load = move || shared.config.host_keys.older(kind, |line| shared.log(line));
    spawn_blocking(load).await.ok().flatten().unwrap_or_else(|| own.clone())
}
