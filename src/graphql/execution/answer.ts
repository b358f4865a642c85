import type { ExecutionResult, FormattedExecutionResult } from 'graphql';

/** A result as it is sent, and what its HTTP status depends on. */
export interface Answer {
  readonly text: string;
  /** The code of its first error. */
  readonly code: string | undefined;
  readonly hasData: boolean;
}

/** The result's errors must already be masked. */
export function answerOf(result: ExecutionResult): Answer {
  const code = result.errors?.length ? String(result.errors[0].extensions?.code) : undefined;
  return { text: JSON.stringify(result), code, hasData: 'data' in result };
}

/** A GraphQL response, as it would be sent. */
export type GraphQLResponse<Data = Record<string, unknown>> = FormattedExecutionResult<Data>;

export function responseOf<Data>({ errors, ...rest }: ExecutionResult): GraphQLResponse<Data> {
  return {
    ...(errors && { errors: errors.map((error) => error.toJSON()) }),
    ...rest,
  } as GraphQLResponse<Data>;
}
