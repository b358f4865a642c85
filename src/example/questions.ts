/** What GraphiQL opens on in the demo. */
export const SAMPLE_QUERY = `# This data is synthetic. Press the play button and pick a question.

# Which deployments overlapped this incident, and who was on call?
query AroundAnIncident {
  incident(id: "Incident/INC-3") {
    title
    when {
      start
      duration
      intersects {
        deployments {
          nodes {
            version
            rolledBack
            service { name }
            when { relationTo(other: { of: "Incident/INC-3" }) }
          }
        }
        shifts { nodes { engineer from until } }
      }
    }
  }
}

# What was going wrong at any time in the last week of March? An open incident has no end.
query ActiveInAWindow {
  incidents(where: { when: { intersects: { start: "2025-03-25", end: "2025-04-01" } } }) {
    totalCount
    plan
    nodes { code title severity openedAt resolvedAt }
  }
}

# How did checkout do on each day of a week, by the clocks of New York?
query DailyLatency {
  readings(where: { service: { name: { eq: "checkout" } } }) {
    buckets(every: "P1D", start: "2025-03-06", end: "2025-03-13", timeZone: "America/New_York") {
      start
      count
      avg { latencyMs }
      max { errorRate }
    }
  }
}
`;
