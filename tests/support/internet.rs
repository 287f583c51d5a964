//! A real iroh relay, and a member of an invited match that a test can script.

use std::net::Ipv4Addr;

use iroh_relay::server::{CertConfig, QuicConfig, RelayConfig, Server, ServerConfig, TlsConfig};
use mazewar::internals::internet::{self, Membership, Options};
use mazewar::internals::{Link, NetConfig, Network, Role};
use rustls::pki_types::PrivatePkcs8KeyDer;
use tokio::sync::oneshot;

use super::namespace::Namespace;
use super::process::{Headless, scratch_file};
use super::sim::VENUE;

/// It listens in one namespace, until it is dropped.
pub struct Relay {
    url: String,
    certificate: String,
    _stop: oneshot::Sender<()>,
}

impl Relay {
    pub fn start(host: &Namespace, ip: &str) -> Self {
        let signed = rcgen::generate_simple_self_signed([ip.to_owned()]).unwrap();
        let certificate = scratch_file(&format!("relay-{}.pem", host.id()), signed.cert.pem());
        let key = PrivatePkcs8KeyDer::from(signed.signing_key.serialize_der());
        #[allow(deprecated, reason = "what replaces it needs a second C library")]
        let server_config = rustls::ServerConfig::builder()
            .with_no_client_auth()
            .with_single_cert(vec![signed.cert.der().clone()], key.into());

        let ip: Ipv4Addr = ip.parse().unwrap();
        let (mut config, mut relay) = (ServerConfig::default(), RelayConfig::new((ip, 80)));
        relay.tls = Some(TlsConfig::new(
            (ip, 443),
            CertConfig::Manual { server_config: server_config.unwrap() },
        ));
        (config.relay, config.quic) = (Some(relay), Some(QuicConfig::new((ip, 7842))));
        let ((stop, stopped), (ready, is_ready)) = (oneshot::channel::<()>(), oneshot::channel());
        host.spawn(async move || {
            let _server = Server::spawn(config).await.unwrap();
            ready.send(()).unwrap();
            let _ = stopped.await;
        });
        is_ready.blocking_recv().unwrap();
        Self { url: format!("https://{ip}"), certificate, _stop: stop }
    }

    pub fn flags(&self) -> [&str; 4] {
        ["--relay", &self.url, "--relay-cert", &self.certificate]
    }

    pub fn player(&self, host: &Namespace, name: &str, flags: &[&str]) -> Headless {
        host.start(name, &[flags, &self.flags()].concat())
    }

    /// For a member who checks nothing that it sends or gets.
    pub fn options(&self) -> Options {
        Options {
            relay: internet::Relay::new(Some(&self.url), Some(self.certificate.as_ref())).unwrap(),
            port: None,
            identify: |_, _, _| Some([None, None]),
            is_player: true,
            net: NetConfig { group: VENUE, side_port: Some(1), interface: None, ttl: 0 },
        }
    }
}

pub fn link_to(session: &Membership) -> Link {
    Network::Memory(session.hub.clone()).connect(Role::Person, None).unwrap().0
}

pub fn code_of(inviter: &mut Headless) -> String {
    inviter.until_events("invite", 1);
    inviter.events_of_kind("invite")[0]["code"].as_str().unwrap().to_owned()
}
