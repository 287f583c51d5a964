//! Which relays are used, and the way to each.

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

/// iroh's public relays. They are spelt out, because iroh renames its defaults now and then, and
/// two builds meet only at a relay that both know.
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
    pub proxy: Option<Url>,
    pub trust: CaTlsConfig,
    pub resolver: DnsResolver,
}

impl Relays {
    /// `choice` is a URL or `none`. Without one, the public relays are used.
    pub fn new(choice: Option<&str>, certificate: Option<&Path>) -> Result<Self, JoinError> {
        let trust = trust::load(certificate).map_err(JoinError::Invalid)?;
        let urls = match &choice {
            None => &PUBLIC[..],
            Some(word) if word.eq_ignore_ascii_case("none") => &[],
            Some(url) => std::slice::from_ref(url),
        };
        let (resolver, variable) = (SystemResolver::default(), |name: &str| {
            env::var(name).ok().filter(|it| !it.is_empty())
        });
        let relay = |url: &&str| {
            let config = parse(url, certificate.is_some())?;
            let proxy = proxy::choose(&config.url, variable)?;
            let resolver = DnsResolver::custom(resolver.clone());
            Ok(Relay { config, proxy, trust: trust.clone(), resolver })
        };
        urls.iter().map(relay).collect::<Result<_, _>>().map(Self).map_err(JoinError::Invalid)
    }

    pub fn is_none(&self) -> bool {
        self.0.is_empty()
    }

    pub fn urls(&self) -> impl Iterator<Item = &RelayUrl> {
        self.0.iter().map(|it| &it.config.url)
    }
}

fn parse(text: &str, has_certificate: bool) -> Result<RelayConfig, Problem> {
    let url = text.parse().ok().filter(|it: &RelayUrl| matches!(it.scheme(), "http" | "https"));
    let url = url.ok_or_else(|| {
        let cause = "expected none, or a URL such as https://relay.example.org";
        Problem::new(format!("invalid relay '{text}'")).because(cause)
    })?;
    // A relay tells us our public address over QUIC, for which it needs a certificate.
    Ok(if url.scheme() == "https" || has_certificate {
        url.into()
    } else {
        RelayConfig::new(url, None)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Release 0.2 waits at one of these, and compares the names in a roster letter by letter.
    #[test]
    fn the_public_relays_never_change() {
        let relays = Relays::new(None, None).unwrap();
        let expected = ["use1", "usw1", "euc1", "aps1"]
            .map(|it| format!("https://{it}-1.relay.n0.iroh.link./"));
        assert_eq!(Vec::from_iter(relays.urls().map(ToString::to_string)), expected);
        assert!(
            relays.0.iter().all(|it| it.config.quic.as_ref().is_some_and(|it| it.port == 7842))
        );
    }
}
