/** Takes what the user should know about how the files were read. The same note may come many times. */
export type Note = (message: string) => void;
