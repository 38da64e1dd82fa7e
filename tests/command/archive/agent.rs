//! Signing through `ssh-keygen`. Each test names a socket of its own, and never meets the user's agent.

use super::{PLAIN, VERIFY, archive, store};
use crate::workspace::{Workspace, arguments};
use ssh_key::encoding::Encode;
use ssh_key::public::{KeyData, SkEd25519};
use ssh_key::sha2::{Digest, Sha256};
use ssh_key::{PublicKey, private::Ed25519Keypair};
use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::net::UnixListener;
use std::process::{Child, Command, Stdio};
use std::{fs, thread};

/// Runs a command with the workspace's socket, requires the exit status, and gives stderr.
#[track_caller]
fn with_socket(space: &Workspace, status: i32, mut command: Command) -> String {
    command.env("SSH_AUTH_SOCK", space.path("socket")).env("SSH_ASKPASS_REQUIRE", "never");
    let output = command.current_dir(space.path(".")).output().unwrap();
    let text = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(status), "{command:?}: {text}");
    text
}

#[track_caller]
fn openssh(space: &Workspace, program: &str, words: &[&str]) {
    let mut command = Command::new(program);
    command.args(words);
    with_socket(space, 0, command);
}

#[track_caller]
fn sign(space: &Workspace, status: i32, line: &str) -> String {
    with_socket(space, status, space.command(&arguments(&format!("hoarstone archive {line}"))))
}

fn allow(space: &Workspace, public_key: &str) {
    space.write("signers", [b"alice ".to_vec(), space.read(public_key)].concat());
}

struct Agent(Child);

impl Agent {
    fn start(space: &Workspace) -> Agent {
        let mut command = Command::new("ssh-agent");
        command.args(["-D", "-s", "-a"]).arg(space.path("socket")).stdout(Stdio::piped());
        let mut agent = Agent(command.spawn().unwrap());
        // It names its socket once it listens.
        BufReader::new(agent.0.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
        agent
    }
}

impl Drop for Agent {
    fn drop(&mut self) {
        _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

#[test]
#[ignore = "needs OpenSSH"]
fn an_agent_signs_and_withdraws_for_a_public_key() {
    let space = Workspace::new();
    let (id, _agent) = (store(&space, "p", PLAIN), Agent::start(&space));
    for (kind, bits) in [("ed25519", "256"), ("ecdsa", "256"), ("rsa", "2048")] {
        openssh(&space, "ssh-keygen", &["-q", "-N", "", "-t", kind, "-b", bits, "-f", kind]);
        fs::rename(space.path(kind), space.path("secret")).unwrap();
        allow(&space, &format!("{kind}.pub"));
        let audit = format!("audit a {id} --key {kind}.pub");
        assert!(sign(&space, 2, &audit).contains("only if `ssh-add -l` lists it"));
        archive(&space, 1, VERIFY);
        openssh(&space, "ssh-add", &["secret"]);
        fs::remove_file(space.path("secret")).unwrap();
        sign(&space, 0, &audit);
        archive(&space, 0, VERIFY);
        sign(&space, 0, &audit.replace("audit a", "withdraw a"));
        archive(&space, 1, VERIFY);
    }
}

#[test]
#[ignore = "needs OpenSSH"]
fn a_private_key_in_an_older_format_signs() {
    let space = Workspace::new();
    openssh(&space, "ssh-keygen", &["-q", "-N", "", "-t", "ecdsa", "-m", "PEM", "-f", "old"]);
    allow(&space, "old.pub");
    sign(&space, 0, &format!("audit a {} --key old", store(&space, "p", PLAIN)));
    archive(&space, 0, VERIFY);
}

#[test]
fn a_missing_ssh_keygen_is_named() {
    let space = super::space_with_auditor();
    let id = store(&space, "p", PLAIN);
    let mut audit = space.command(&["archive", "audit", "a", &id, "--key", "key.pub"]);
    audit.env("PATH", space.path("nothing"));
    assert!(with_socket(&space, 2, audit).contains("needs OpenSSH's `ssh-keygen`"));
}

fn strings(parts: &[&[u8]]) -> Vec<u8> {
    parts.iter().flat_map(|part| part.encode_vec().unwrap()).collect()
}

/// No test has a device, so this agent answers as one that holds a FIDO key does; see OpenSSH's
/// `PROTOCOL.u2f`. It serves one client.
fn serve_hardware_key(socket: UnixListener, pair: Ed25519Keypair, public: Vec<u8>) {
    let (mut client, mut length) = (socket.accept().unwrap().0, [0; 4]);
    while client.read_exact(&mut length).is_ok() {
        let mut request = vec![0; u32::from_be_bytes(length) as usize];
        client.read_exact(&mut request).unwrap();
        let answer = match request.split_first() {
            Some((11, _)) => [&[12, 0, 0, 0, 1][..], &strings(&[&public, b""])].concat(),
            Some((13, fields)) => {
                // The key and the data, each after its length, and then four bytes of flags.
                let data = &fields[4 + public.len() + 4..fields.len() - 4];
                let touched_once = [1, 0, 0, 0, 1];
                let signed = [&Sha256::digest("ssh:")[..], &touched_once, &Sha256::digest(data)];
                let signature = signature::Signer::sign(&pair, &signed.concat());
                let parts = strings(&[b"sk-ssh-ed25519@openssh.com", signature.as_bytes()]);
                [&[14][..], &strings(&[&[&parts[..], &touched_once].concat()])].concat()
            }
            _ => vec![5],
        };
        client.write_all(&strings(&[&answer])).unwrap();
    }
}

#[test]
#[ignore = "needs OpenSSH"]
fn the_signature_of_a_hardware_key_counts() {
    let (space, pair) = (Workspace::new(), Ed25519Keypair::from_seed(&[3; 32]));
    let public = PublicKey::from(KeyData::SkEd25519(SkEd25519::new(pair.public, "ssh:")));
    space.write("token.pub", public.to_openssh().unwrap());
    allow(&space, "token.pub");
    let socket = UnixListener::bind(space.path("socket")).unwrap();
    thread::spawn(move || serve_hardware_key(socket, pair, public.to_bytes().unwrap()));
    sign(&space, 0, &format!("audit a {} --key token.pub", store(&space, "p", PLAIN)));
    archive(&space, 0, VERIFY);
}
