// The app's own mutation. Its queries run with the caller's rights and in one transaction, so the slot that it finds
// is still free when it books it.
export const typeDefs = `
  extend type Mutation {
    """
    Books the earliest time at which the caller and a room are both free, in the smallest such room. Returns null if
    there is no such time. The caller chooses the booking's id, so a request that is sent twice books once.
    """
    bookFirstFree(id: ID!, title: String!, seats: Int!, minutes: Int!, start: DateTime!, end: DateTime!): Booking
  }
`;

const EXISTING = 'query ($id: ID!) { booking(id: $id) { id } }';
const FREE = `query ($owner: String!, $seats: Int!, $within: TimeSpanInput!, $length: Duration!) {
  mine: bookings(where: { owner: { eq: $owner } }) { gaps(within: $within, atLeast: $length) { start end } }
  rooms(where: { seats: { gte: $seats } }, orderBy: [{ seats: ASC }]) {
    nodes { id bookingsByRoom { gaps(within: $within, atLeast: $length) { start end } } }
  }
}`;
const CREATE = 'mutation ($input: BookingInput!) { createBooking(input: $input) { id } }';

async function bookFirstFree(_root, { id, title, seats, minutes, start, end }, { claims, query }) {
  const run = async (text, variables) => {
    const { data, errors } = await query(text, variables);
    if (errors) throw errors[0];
    return data;
  };
  const { booking } = await run(EXISTING, { id });
  if (booking) return booking;

  const length = minutes * 60_000;
  const { mine, rooms } = await run(FREE, { owner: claims.sub, seats, within: { start, end }, length });
  const [slot] = rooms.nodes
    .flatMap((room) =>
      room.bookingsByRoom.gaps.flatMap((gap) =>
        mine.gaps.map((own) => ({ room: room.id, ...overlap(gap, own) })),
      ),
    )
    .filter(({ from, to }) => to - from >= length)
    .sort((a, b) => a.from - b.from);
  if (!slot) return null;
  const input = { id, title, room: slot.room, from: slot.from, to: slot.from + length };
  return (await run(CREATE, { input })).createBooking;
}

const overlap = (a, b) => ({
  from: Math.max(Date.parse(a.start), Date.parse(b.start)),
  to: Math.min(Date.parse(a.end), Date.parse(b.end)),
});

export const resolvers = { Mutation: { bookFirstFree } };
