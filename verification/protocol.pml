/* The lease protocol of dsa_ros/safety, for three robots. docs/verification.md explains it.
 *
 * A collision happens at some spot, so the floor has three cells: that spot, and a home for each of
 * the two robots that would meet there, A and B. Of a claim or a lease, all that matters is whether
 * it covers the spot. C keeps away, but votes, passes leases on, and can die.
 *
 * Every policy is a free choice. Each step prints the event that replay.py stages on the real code.
 * Signing off is parking: a lease that leaves the spot out unless the robot is on it.
 * -DWITHOUT=RULE removes one rule. -DSTAGED leaves out runs that real motion could not follow.
 */

#define A 0
#define B 1
#define C 2

/* The bounds, which spin.py sets:
 *   LEASES_A, LEASES_B, LEASES_C   leases that each may issue, at most 3
 *   HANDOVERS, WORDS               hand-overs of a vote and operator's words, in all
 *   RESTARTS                       a bit for each robot that may restart, once
 *   STATES                         whether states are sent
 *   LATE_BEACON, LATE_STATE        whether one is kept back, to arrive at any later times
 *   MAJOR                          the robot to which B has handed its vote beforehand; 3 for none
 *   JOIN                           A and C are running, and B joins with a file of B and C
 */
#define ERAS 2 /* two robots that are each retired for the other would go on for ever */
#define BOUND(i) (i == A -> LEASES_A : (i == B -> LEASES_B : LEASES_C))

#define MAJORITY 1
#define PASSING_ON 2
#define LATER_LEASES 3
#define ECHO 4
#define ECHO_EXPIRY 5
#define REACH_SESSION 6
#define STORE_BEFORE_SEND 7
#define STORE_BEFORE_COUNT 8
#define STORE_BEFORE_STATE 9
#define VOUCHING 10
#define EXPIRY 11
#define WAIT_FOR_EXPIRY 12
#define WITNESSES 13
#define ALL_WITNESSES 14
#define ADOPTION 15
#define LISTENING 16
#define RULE(name) (WITHOUT != name)

/* A lease is a byte. 0 stands for a robot that is not known. */
#define LEASE(number, session, covers) ((number) << 6 | (session) << 2 | (covers))
#define START LEASE(0, 3, 0)
#define ORDER(l) ((l) >> 4)
#define NUMBER(l) ((l) >> 6)
#define REVISION(l) ((l) >> 4 & 3)
#define SESSION(l) ((l) >> 2 & 3)
#define COVERS(l) ((l) & 1)

/* So is the record of a vote. The greater is the newer. */
#define VOTE(era, heir, moves, holder) ((era) << 6 | (heir) << 4 | (moves) << 2 | (holder))
#define ERA(v) ((v) >> 6)
#define MOVES(v) ((v) >> 2 & 3)
#define HOLDER(v) ((v) & 3)
#define HANDED(v, to) ((v) - HOLDER(v) + 4 + (to))

#define RUNNING 1 /* charters, in the order in which they win */
#define UNFOUNDED 0
#define FOUNDED 2

typedef Table { byte lease[3]; byte vote[3]; byte charter }

typedef Robot {
    Table table;
    Table sent;     /* its last beacon, which anyone may hear at any time, and again */
    byte session;
    byte covering;  /* a bit for each lease of this session since the last that left the spot out */
    byte granted;
    byte expired;   /* its leases up to this number have run out */
    byte acked[3];  /* our lease in each robot's latest beacon, while that is beyond `granted` */
    byte shows[3];  /* a bit for each vote that this beacon has as we do */
    byte heard;     /* the lease in the other mover's last state, which we echo */
    byte echoed;    /* the newest lease of ours that the session of that state has echoed */
    byte vouched;   /* a bit for each robot on which it had a word while most votes were lost */
    bit claims;     /* the spot */
    bit claimed;    /* the spot, when its first session ended */
    bit off;        /* for good */
    bit listening;
    bit unanswered  /* since its restart; only STAGED needs it */
}

Robot robot[3];
Table disk;         /* without STORE_BEFORE_SEND: the beacon before the last, of one robot */
Table late_beacon;
byte late_beacon_of = 3, late_state_of = 3, late_lease, late_echo;
byte handovers, words;

/* Scratch, which is no part of the state. */
hidden Table beacon;
hidden byte k, v, x, lost, told, echo;

#define me robot[_pid]
#define NEXT ((_pid + 1) % 3)
#define LAST ((_pid + 2) % 3)
#define rival robot[1 - _pid]
#define MAY_RESTART(i) ((RESTARTS >> i & 1) && robot[i].session == 1)
#define OURS(i, l) (SESSION(l) == robot[i].session -> NUMBER(l) : 0)
#define NEWEST NUMBER(me.table.lease[_pid])
#define TOLD(j) (RULE(STORE_BEFORE_STATE) -> robot[j].sent.lease[j] : robot[j].table.lease[j])

inline copy(to, from) {
    to.lease[0] = from.lease[0]; to.lease[1] = from.lease[1]; to.lease[2] = from.lease[2];
    to.vote[0] = from.vote[0]; to.vote[1] = from.vote[1]; to.vote[2] = from.vote[2];
    to.charter = from.charter
}

inline learn(j, news) {
    if
    :: j != _pid && (ORDER(news) > ORDER(me.table.lease[j]) || !me.table.lease[j]) ->
        me.vouched = me.vouched & ~((NUMBER(news) > NUMBER(me.table.lease[j])) << j);
        me.table.lease[j] = news
    :: else
    fi
}

inline record(index, vote_) {
    me.table.vote[index] = vote_;
    me.shows[NEXT] = me.shows[NEXT] & ~(1 << index);
    me.shows[LAST] = me.shows[LAST] & ~(1 << index)
}

/* LeaseTable.merge */
inline merge(j) {
    for (k : 0 .. 2) {
        if :: RULE(PASSING_ON) || k == j -> learn(k, beacon.lease[k]) :: else fi
    }
    me.listening = 0;
    if
    :: beacon.charter > me.table.charter && RULE(ADOPTION) ->
        me.table.charter = beacon.charter; me.granted = 0;
        for (k : 0 .. 2) { record(k, beacon.vote[k]); me.acked[k] = 0 }
    :: else
    fi;
    if
    :: (beacon.charter == RUNNING) == (me.table.charter == RUNNING) ->
        me.shows[j] = 0;
        for (k : 0 .. 2) {
            if :: beacon.vote[k] > me.table.vote[k] -> record(k, beacon.vote[k]) :: else fi;
            me.shows[j] = me.shows[j] | (beacon.vote[k] == me.table.vote[k]) << k
        }
        me.acked[j] = OURS(_pid, beacon.lease[_pid]);
        me.unanswered = me.unanswered && !me.acked[j]
    :: else
    fi
}

/* Roster._take and Peer.take */
inline take(j) {
    learn(j, told);
    if
    :: _pid + j == 1 && SESSION(me.table.lease[j]) == SESSION(told) ->
        if :: SESSION(me.heard) != SESSION(told) -> me.echoed = 0; me.heard = 0 :: else fi;
        if :: told > me.heard -> me.heard = told :: else fi;
        if :: OURS(_pid, echo) > me.echoed -> me.echoed = NUMBER(echo) :: else fi
    :: else
    fi
}

/* The votes of retired robots are lost. `lost` counts those that are not valid. */
inline declare_lost() {
    lost = 0;
    for (v : 0 .. 2) {
        x = me.table.vote[v];
        if
        :: REVISION(me.table.lease[HOLDER(x)]) && ERA(x) < ERAS ->
            record(v, VOTE(ERA(x) + 1, _pid, 0, _pid))
        :: else
        fi;
        lost = lost + !MOVES(me.table.vote[v])
    }
    if :: lost < 1 + RULE(VOUCHING) -> me.vouched = 0 :: else fi
}

#define HOLDS(j, index) (HOLDER(me.table.vote[index]) == j)
#define WITNESS(j) (RULE(WITNESSES) && \
    (lost >= 2 && RULE(ALL_WITNESSES) -> me.table.lease[j] && !(me.vouched >> j & 1) : \
    HOLDS(j, 0) || HOLDS(j, 1) || HOLDS(j, 2)))
#define AGREES(j) (j == _pid || !WITNESS(j) || me.shows[j] >> v & 1)

inline inherit() {
    declare_lost();
    for (v : 0 .. 2) {
        x = me.table.vote[v];
        if
        :: HOLDER(x) == _pid && !MOVES(x) && AGREES(A) && AGREES(B) && AGREES(C) ->
            record(v, HANDED(x, _pid))
        :: else
        fi
    }
}

/* LeaseTable.beacon, and then storing it */
inline send() {
    if :: words -> inherit() :: else fi;
    if :: !RULE(STORE_BEFORE_SEND) && MAY_RESTART(_pid) -> copy(disk, me.sent) :: else fi;
    copy(me.sent, me.table)
}

/* OwnLeases.hold: do this lease and all later ones cover the spot? */
#define INSIDE(first) (me.covering >> first & 1)

/* LeaseTable.granted and OwnLeases.grant */
#define OWN_ACK OURS(_pid, (RULE(STORE_BEFORE_COUNT) -> me.sent.lease[_pid] : me.table.lease[_pid]))
#define VOTER(index) HOLDER(me.table.vote[index])
#define ACKS(index) (MOVES(me.table.vote[index]) && \
    (VOTER(index) == _pid -> OWN_ACK : me.acked[VOTER(index)]) >= k)

inline grant() {
    for (k : me.granted + 1 .. NEWEST) {
        if
        :: (INSIDE(k) || !RULE(LATER_LEASES)) && (!me.listening || !RULE(LISTENING)) &&
           ACKS(0) + ACKS(1) + ACKS(2) >= 1 + RULE(MAJORITY) ->
            me.granted = k;
            if :: me.table.charter == UNFOUNDED -> me.table.charter = FOUNDED :: else fi
        :: else
        fi
    }
}

/* What can never matter again is cleared, so that equal states look equal. */
#define AWAITED(index) ((HOLDS(_pid, index) && !MOVES(me.table.vote[index])) << index)

inline forget(j) {
    x = me.acked[j];
    me.acked[j] = (x > me.granted && me.covering & ((2 << x) - 1) -> x : 0);
    me.shows[j] = me.shows[j] & (AWAITED(0) | AWAITED(1) | AWAITED(2))
}

/* After any event. Only for a robot that may yet restart does it matter what is not stored. */
inline settle() {
    if :: !MAY_RESTART(_pid) -> send(); printf("send %d\n", _pid) :: else fi;
    grant(); forget(NEXT); forget(LAST);
    me.echoed = me.echoed * INSIDE(me.echoed)
}

inline hand_over(j) {
    v = 0;
    do :: HOLDS(_pid, v) && MOVES(me.table.vote[v]) -> break :: else -> v++ od;
    x = me.table.vote[v];
    assert(MOVES(x) < 3);
    record(v, HANDED(x, j));
    printf("hand_over %d %d\n", _pid, j)
}

inline issue(covers) {
    me.table.lease[_pid] = LEASE(NEWEST + 1, me.session, covers);
    if
    :: covers -> me.covering = me.covering | 1 << NEWEST
    :: !covers && RULE(LATER_LEASES) -> me.covering = 0; me.granted = 0
    :: else
    fi
}

/* The operator's word is true. If it leaves most votes lost, it includes that j stays off. */
inline retire(j) {
    words++;
    x = me.table.lease[j];
    if
    :: RULE(WAIT_FOR_EXPIRY) && NUMBER(x) > robot[j].expired ->
        robot[j].expired = NUMBER(x);
        printf("expire %d %d %d\n", j, j, NUMBER(x))
    :: else
    fi;
    if
    :: !REVISION(x) || COVERS(x) != robot[j].claims ->
        me.table.lease[j] = (ORDER(x) + 1) << 4 | robot[j].claims
    :: else
    fi;
    declare_lost();
    if :: lost >= 1 + RULE(VOUCHING) -> me.vouched = me.vouched | 1 << j :: else fi;
    if :: lost >= 2 -> robot[j].off = 1 :: else fi;
    printf("retire %d %d\n", _pid, j)
}

inline restart() {
    if
    :: RULE(STORE_BEFORE_SEND) -> copy(me.table, me.sent)
    :: else -> copy(me.table, disk)
    fi;
    me.session = 2; me.claimed = me.claims; me.unanswered = STAGED;
    me.covering = 0; me.granted = 0; me.heard = 0; me.echoed = 0; me.vouched = 0;
    for (k : 0 .. 2) { me.acked[k] = 0; me.shows[k] = 0 }
    printf("restart %d\n", _pid)
}

/* OwnLeases.in_force */
#define IN_FORCE (INSIDE(me.granted) && (me.granted > me.expired || !RULE(EXPIRY)) && \
    !me.listening && !me.unanswered)

/* A reach holds its session's claim (Lemma 3). It is taken to be clear whenever that allows. */
#define LIVE (SESSION(me.heard) == rival.session)
#define REACH_CLEAR (me.heard && !(LIVE -> rival.claims : rival.claimed))
#define ECHOED (INSIDE(me.echoed) && (me.echoed > me.expired || !RULE(ECHO_EXPIRY)))
#define BY_REACH (REACH_CLEAR && (ECHOED || !RULE(ECHO)) && \
    (SESSION(me.heard) == SESSION(me.table.lease[1 - _pid]) || !RULE(REACH_SESSION)))

/* A real reach grows, so it stays clear only while fresh states come, or for a short time. */
#define STAGEABLE (!rival.claims && (!LIVE || \
    me.heard == TOLD(1 - _pid) && OURS(_pid, rival.heard) <= me.echoed && !rival.off))

#define HAS_VOTE(index) (HOLDS(_pid, index) && MOVES(me.table.vote[index]))
#define MAY_HAND(j) \
    (handovers < HANDOVERS && me.table.lease[j] && (HAS_VOTE(0) || HAS_VOTE(1) || HAS_VOTE(2)))
#define MAY_ISSUE (NEWEST < BOUND(_pid))
#define MAY_RETIRE(j) (words < WORDS && me.table.lease[j])
#define TELLS(j) (STATES && OURS(j, TOLD(j)))

inline hear_beacon(j) {
    copy(beacon, robot[j].sent);
    merge(j);
    printf("hear_beacon %d %d\n", _pid, j)
}

inline hear_state(j) {
    told = TOLD(j); echo = robot[j].heard;
    take(j);
    printf("hear_state %d %d\n", _pid, j)
}

inline begin() {
    for (k : 0 .. 2) {
        robot[k].session = 1;
        robot[k].table.charter = RUNNING;
        for (v : 0 .. 2) {
            robot[k].table.lease[v] = START;
            robot[k].table.vote[v] = VOTE(0, 0, 1, v)
        }
    }
#if JOIN
    robot[A].table.lease[B] = 0; robot[C].table.lease[B] = 0; robot[B].table.lease[A] = 0;
    robot[A].table.vote[1] = VOTE(0, 0, 1, C); robot[A].table.vote[2] = VOTE(0, 0, 1, A);
    robot[C].table.vote[1] = VOTE(0, 0, 1, C); robot[C].table.vote[2] = VOTE(0, 0, 1, A);
    robot[B].table.vote[0] = VOTE(0, 0, 1, B); robot[B].table.vote[1] = VOTE(0, 0, 1, C);
    robot[B].table.vote[2] = VOTE(0, 0, 1, B);
    robot[B].table.charter = UNFOUNDED; robot[B].listening = 1;
    printf("join 1\n");
#endif
#if MAJOR < 3
    for (k : 0 .. 2) { robot[k].table.vote[B] = VOTE(0, 0, 1, MAJOR) }
    printf("deal 1 %d\n", MAJOR);
#endif
    for (v : 0 .. 2) { copy(robot[v].sent, robot[v].table) }
    copy(disk, robot[A].table)
}

active [3] proctype member() {
end:
    do
    :: atomic {
        me.session && !me.off ->
        if
        :: d_step { hear_beacon(NEXT) }
        :: d_step { hear_beacon(LAST) }
        :: d_step { TELLS(NEXT) -> hear_state(NEXT) }
        :: d_step { TELLS(LAST) -> hear_state(LAST) }
        :: d_step { MAY_RESTART(_pid) -> send(); printf("send %d\n", _pid) }
        :: d_step { MAY_RESTART(_pid) -> restart() }

        :: d_step { MAY_ISSUE && _pid != C -> issue(1); printf("lease %d\n", _pid) }
        :: d_step { MAY_ISSUE && !me.claims -> issue(0); printf("park %d\n", _pid) }
        :: d_step { MAY_HAND(NEXT) -> handovers++; hand_over(NEXT) }
        :: d_step { MAY_HAND(LAST) -> handovers++; hand_over(LAST) }
        :: d_step { MAY_RETIRE(NEXT) -> retire(NEXT) }
        :: d_step { MAY_RETIRE(LAST) -> retire(LAST) }

        :: d_step {
            _pid != C && !me.claims && IN_FORCE && !COVERS(me.table.lease[1 - _pid]) ->
            me.claims = 1; printf("drive %d\n", _pid)
        }
        :: d_step {
            _pid != C && !me.claims && IN_FORCE && COVERS(me.table.lease[1 - _pid]) &&
            BY_REACH && (!STAGED || STAGEABLE) ->
            me.claims = 1;
            if
            :: LIVE -> printf("drive_hearing %d %d\n", _pid, 1 - _pid)
            :: else -> printf("drive %d\n", _pid)
            fi
        }
        :: d_step { me.claims && !STAGED -> me.claims = 0 }

        :: d_step {
            LATE_BEACON && late_beacon_of == 3 ->
            late_beacon_of = _pid; copy(late_beacon, me.sent)
        }
        :: d_step {
            late_beacon_of != 3 && late_beacon_of != _pid ->
            copy(beacon, late_beacon); merge(late_beacon_of)
        }
        :: d_step {
            LATE_STATE && late_state_of == 3 && TELLS(_pid) ->
            late_state_of = _pid; late_lease = TOLD(_pid); late_echo = me.heard
        }
        :: d_step {
            late_state_of != 3 && late_state_of != _pid ->
            told = late_lease; echo = late_echo; take(late_state_of)
        }
        fi;
        d_step { settle(); assert(!(robot[A].claims && robot[B].claims)) }
    }
    od
}

init { d_step { begin() } }
