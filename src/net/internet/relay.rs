//! Which relays we use, and how to reach each of them.
//!
//! A *relay* is a server that passes encrypted packets between players. Players meet through a
//! relay, and keep using it if their routers allow no direct path.

use std::env;
use std::path::Path;

use iroh::dns::DnsResolver;
use iroh::tls::CaTlsConfig;
use iroh::{RelayConfig, RelayUrl};
use url::Url;

use super::resolver::SystemResolver;
use super::{proxy, trust};
use crate::net::JoinError;
use crate::util::problem::Problem;

/// iroh's public relays. We spell them out because iroh renames its default relays now and then,
/// and two builds of the game can meet only at a relay that both know.
const PUBLIC: [&str; 4] = [
    "https://use1-1.relay.n0.iroh.link./",
    "https://usw1-1.relay.n0.iroh.link./",
    "https://euc1-1.relay.n0.iroh.link./",
    "https://aps1-1.relay.n0.iroh.link./",
];

#[derive(Clone, Debug)]
pub struct Relays(pub(super) Vec<Relay>);

#[derive(Clone, Debug)]
pub struct Relay {
    pub config: RelayConfig,
    /// The web proxy through which this relay is reached, if any.
    pub proxy: Option<Url>,
    /// Which certificates this relay may show.
    pub trust: CaTlsConfig,
    pub resolver: DnsResolver,
}

impl Relays {
    /// `choice` is a relay's URL, or the word `none`. If there is no choice, the public relays are
    /// used. `certificate` is a file of further certificates to trust.
    pub fn new(choice: Option<&str>, certificate: Option<&Path>) -> Result<Self, JoinError> {
        let trust = trust::load(certificate).map_err(JoinError::Invalid)?;
        let urls = match &choice {
            None => &PUBLIC[..],
            Some(word) if word.eq_ignore_ascii_case("none") => &[],
            Some(url) => std::slice::from_ref(url),
        };

        let resolver = SystemResolver::default();
        let variable = |name: &str| env::var(name).ok().filter(|value| !value.is_empty());
        let relay = |url: &&str| {
            let config = parse(url, certificate.is_some())?;
            let proxy = proxy::choose(&config.url, variable)?;
            let resolver = DnsResolver::custom(resolver.clone());
            Ok(Relay { config, proxy, trust: trust.clone(), resolver })
        };
        let relays: Result<Vec<Relay>, Problem> = urls.iter().map(relay).collect();
        Ok(Self(relays.map_err(JoinError::Invalid)?))
    }

    /// Whether the match uses no relay at all.
    pub fn is_none(&self) -> bool {
        self.0.is_empty()
    }

    pub fn urls(&self) -> impl Iterator<Item = &RelayUrl> {
        self.0.iter().map(|relay| &relay.config.url)
    }
}

fn parse(text: &str, has_certificate: bool) -> Result<RelayConfig, Problem> {
    let url = match text.parse::<RelayUrl>() {
        Ok(url) if matches!(url.scheme(), "http" | "https") => url,
        _ => {
            let cause = "expected none, or a URL such as https://relay.example.org";
            return Err(Problem::new(format!("invalid relay '{text}'")).because(cause));
        }
    };

    // A relay can also tell us our public address. It does that over QUIC, which needs a certificate,
    // so we do not ask a relay that has none.
    let offers_quic = url.scheme() == "https" || has_certificate;
    Ok(if offers_quic { url.into() } else { RelayConfig::new(url, None) })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Release 0.2 waits at one of these relays, and compares relay names in a roster letter by letter.
    #[test]
    fn the_public_relays_never_change() {
        let relays = Relays::new(None, None).unwrap();
        let expected = ["use1", "usw1", "euc1", "aps1"]
            .map(|region| format!("https://{region}-1.relay.n0.iroh.link./"));
        assert_eq!(Vec::from_iter(relays.urls().map(ToString::to_string)), expected);
        assert!(
            relays.0.iter().all(|relay| relay
                .config
                .quic
                .as_ref()
                .is_some_and(|quic| quic.port == 7842))
        );
    }
}
