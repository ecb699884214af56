// Events, by which a module tells those that import it what has happened.
//
//   ready           Dash has drawn the frame that stays round every page
//   editing         {changes, quiet}: an edit is about to be sent, and a handler may replace both
//   leaving         the page state is about to be read from the URL, as after Back
//   changed         {changes, mayLeave}: a new page state has been asked for
//   page            the reply that describes the page has arrived
//   drawn-controls  Dash has drawn new controls
//   dragged         {name, value}: a slider has moved
//   released        {name, value}: a slider has been let go
//   drawn           a card shows its reply
//   previewed       a card shows the value of a slider that is still moving
//   verdict         the verdict's words have been shown
//   frame           the heatmap shows a slider frame
//   answers         the student, or the answers that this browser keeps, have changed
//   upload          the user wants to upload a network
const target = new EventTarget();

export const on = (name, handler) => target.addEventListener(name, ({ detail }) => handler(detail));
export const emit = (name, detail) => target.dispatchEvent(new CustomEvent(name, { detail }));
