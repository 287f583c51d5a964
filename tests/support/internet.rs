//! A real iroh relay, and a member of an invited match that a test can script.

use std::net::Ipv4Addr;
use std::thread::JoinHandle;

use iroh_relay::server::{CertConfig, QuicConfig, RelayConfig, Server, ServerConfig, TlsConfig};
use mazewar::internals::internet::{self, Membership, Options};
use mazewar::internals::{Link, NetConfig, Network, NodeKind};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio::sync::oneshot;

use super::certificate::Certificate;
use super::namespace::Namespace;
use super::process::Headless;
use super::sim::VENUE;

/// It listens in one namespace, until it is dropped.
pub struct Relay {
    url: String,
    certificate: String,
    running: Option<(oneshot::Sender<()>, JoinHandle<()>)>,
}

impl Drop for Relay {
    /// Another may want its ports.
    fn drop(&mut self) {
        let (stop, server) = self.running.take().unwrap();
        drop(stop);
        let _ = server.join();
    }
}

impl Relay {
    pub fn start(host: &Namespace, ip: &str) -> Self {
        Self::with(&Certificate::self_signed(&format!("IP:{ip}")), host, ip)
    }

    pub fn with(certificate: &Certificate, host: &Namespace, ip: &str) -> Self {
        let chain = vec![CertificateDer::from_pem_file(&certificate.path).unwrap()];
        #[allow(deprecated, reason = "what replaces it needs a second C library")]
        let server_config = rustls::ServerConfig::builder()
            .with_no_client_auth()
            .with_single_cert(chain, PrivateKeyDer::from_pem_file(&certificate.key).unwrap());

        let ip: Ipv4Addr = ip.parse().unwrap();
        let (mut config, mut relay) = (ServerConfig::default(), RelayConfig::new((ip, 80)));
        relay.tls = Some(TlsConfig::new(
            (ip, 443),
            CertConfig::Manual { server_config: server_config.unwrap() },
        ));
        (config.relay, config.quic) = (Some(relay), Some(QuicConfig::new((ip, 7842))));
        let ((stop, stopped), (ready, is_ready)) = (oneshot::channel::<()>(), oneshot::channel());
        let server = host.spawn(async move || {
            let _server = Server::spawn(config).await.unwrap();
            ready.send(()).unwrap();
            let _ = stopped.await;
        });
        is_ready.blocking_recv().unwrap();
        Self {
            url: format!("https://{ip}"),
            certificate: certificate.path.clone(),
            running: Some((stop, server)),
        }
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
            relays: internet::Relays::new(Some(&self.url), Some(self.certificate.as_ref()))
                .unwrap(),
            seed: rand::random(),
            progress: |_| {},
            port: None,
            identify: |_, _, _| Some([None, None]),
            is_player: true,
            net: NetConfig { group: VENUE, side_port: Some(1), interface: None, ttl: 0 },
        }
    }
}

pub fn link_to(session: &Membership) -> Link {
    Network::Memory(session.hub.clone()).connect(NodeKind::Person, None).unwrap().0
}
