//! The number that decides between two charters.
//!
//! Release 0.1 knows only one rule: the charter with the lowest number prevails. To agree with that
//! release, every later release obeys the same rule, and expresses its own rules by how it chooses
//! the numbers. `precedence.rs` has those rules.

/// Added to the number of a charter that nobody chose, so that it yields at once to any chosen
/// charter.
const UNCHOSEN: u64 = 1 << 62;
/// Also added if an unchosen charter has rounds, so that it yields even to an unchosen charter
/// without rounds.
const DEFAULT_ROUNDS: u64 = 1 << 61;

/// A charter's rank, where lower is better. The fields are compared in the order in which their
/// bytes are on the wire.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Seniority {
    /// It starts as the time of the founding, plus a handicap if nobody chose the charter. Each
    /// revision or challenge lowers it.
    pub number: u64,
    /// How often the charter has been revised. It wraps.
    pub revision: u8,
    /// The founder's client id, of 24 bits.
    pub founder: u32,
}

impl Seniority {
    /// The seniority of a new match. `founded` is in milliseconds since 1970, so the older of two
    /// matches has the lower number.
    pub fn first(founder: u32, founded: u64, is_chosen: bool, has_rounds: bool) -> Self {
        let handicap = if is_chosen {
            0
        } else if has_rounds {
            UNCHOSEN + DEFAULT_ROUNDS
        } else {
            UNCHOSEN
        };
        let number = founded % DEFAULT_ROUNDS + handicap;
        Self { number, revision: 0, founder }
    }

    /// Puts a seniority together from its number and its [`id`](Self::id), as a beacon carries
    /// them.
    pub fn with_id(number: u64, id: u32) -> Self {
        Self { number, revision: (id >> 24) as u8, founder: id & 0xff_ffff }
    }

    /// The revision and the founder in one word. The id names a charter, because it stays the same
    /// when a challenge lowers the number.
    pub fn id(self) -> u32 {
        u32::from(self.revision) << 24 | self.founder
    }

    /// Estimates when the match was founded, for a report that gives nothing but the number. The
    /// estimate is too early if the number has been lowered.
    pub fn founded(self) -> u64 {
        self.number % DEFAULT_ROUNDS
    }

    pub fn is_unchosen(self) -> bool {
        self.number >= UNCHOSEN
    }

    /// The seniority of the charter's next revision. A revision is somebody's choice, so it loses
    /// any handicap. Its number is lower than before, so that players of release 0.1 follow.
    pub fn revised(self, founded: u64) -> Self {
        let number = self.number.min(founded % DEFAULT_ROUNDS).saturating_sub(1);
        Self { number, revision: self.revision.wrapping_add(1), ..self }
    }

    /// Lowers this seniority just enough to prevail over `rival`. Gives `None` if the rival's
    /// number is already 0.
    pub fn below(self, rival: Self) -> Option<Self> {
        Some(Self { number: rival.number.checked_sub(1)?, ..self })
    }
}
