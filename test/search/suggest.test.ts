import { field } from 'sqlweave/search';
import { expect, test } from 'vitest';
import { expectIssue, searchOf } from './outcomes.js';
import { errorOf } from './request/rig.js';

test.each([
  ['nmae=a', 'name'],
  ['Price=1', 'price'],
  ['limt=1', 'limit'],
  ['attrs.colour=red', 'color'],
  ['name[startwith]=a', 'startsWith'],
  ['sort=prise', 'price'],
  ['nname=a', 'name'],
  ['orders[some][contry]=DE', 'country'],
])('a refusal of %s offers %s', (misspelt, nearest) => {
  expect(errorOf(misspelt).issues[0]?.message).toMatch(new RegExp(`did you mean \\S*${nearest}`, 'i'));
});

test('a refusal offers nothing for a name that is near none', () => {
  expect(errorOf('zzzzzzzz=1').message).not.toMatch(/did you mean/i);
});

const messageFor = (given: string, labels: string[]) =>
  errorOf({ e: given }, searchOf({ e: field.enum('e', labels) })).message;

test.each<[label: string, given: string, labels: string[], nearest: string]>([
  ['with two letters swapped', 'ab', ['ba'], 'ba'],
  ['that comes first of two as near', 'abc', ['xbc', 'axc'], 'xbc'],
  ['with a letter less', 'abc', ['bc'], 'bc'],
  ['with a letter more at the start', 'abc', ['xabc'], 'xabc'],
  ['with a letter more at the end', 'abc', ['abcx'], 'abcx'],
  ['that is nearest, in any letter case', 'ABCDEF', ['abcdxy', 'abcdex'], 'abcdex'],
  ['two swaps from a long word', 'abcdef', ['BADCEF'], 'BADCEF'],
])('a label %s is suggested', (_name, given, labels, nearest) => {
  expect(/did you mean (\w+)/i.exec(messageFor(given, labels))?.[1]).toBe(nearest);
});

test.each<[why: string, given: string, labels: string[]]>([
  ['both of two letters differ', 'ab', ['cd']],
  ['the only letter differs', 'a', ['b']],
  ['two of three letters differ', 'abc', ['xyc']],
  ['each is two edits from a word of four letters', 'abcd', ['abxa', 'xacd', 'bxcd', 'ac']],
  ['each is three edits from a long word', 'abcdef', ['abcxyz', 'abc']],
])('the labels are listed, and none is suggested, if %s', (_name, given, labels) => {
  expect(messageFor(given, labels)).toContain(labels.join(', '));
  expect(messageFor(given, labels)).not.toMatch(/did you mean/i);
});

test.each([
  ['inactive', 'active'],
  ['unarchived', 'archived'],
  ['unarchivd', 'archived'],
  ['not_started', 'started'],
  ['isNotPublished', 'isPublished'],
  ['minPrice', 'maxPrice'],
  ['price_gte', 'price_lte'],
  ['disabled', 'enabled'],
  ['included', 'excluded'],
  ['activated', 'deactivated'],
  ['ascending', 'descending'],
  ['no_tags', 'tags'],
  ['un-archived', 'archived'],
  ['UNARCHIVED', 'archived'],
  ['checkedIn', 'checkedOut'],
  ['uploaded', 'downloaded'],
  ['female', 'male'],
  ['abnormal', 'normal'],
  ['asynchronous', 'synchronous'],
  ['isUnread', 'isRead'],
  ['is_inactive', 'is_active'],
  ['userUnverified', 'userVerified'],
  ['hasNoOrders', 'hasOrders'],
  ['lowercase', 'uppercase'],
  ['northbound', 'southbound'],
  ['eastbound', 'westbound'],
])('%s and %s are not suggested for each other', (one, other) => {
  expect(messageFor(one, [other])).not.toMatch(/did you mean/i);
  expect(messageFor(other, [one])).not.toMatch(/did you mean/i);
});

test('at most 20 labels are listed', () => {
  const twenty = [...'abcdefghijklmnopqrst'];
  expect(messageFor('?', twenty)).toContain(twenty.join(', '));
  expect(messageFor('?', twenty)).not.toContain('…');
  expect(messageFor('?', [...twenty, 'u'])).toContain(`${twenty.join(', ')}, …`);
});

test('a refusal says so if there is no choice', () => {
  expectIssue(() => searchOf().parse('facets=id'), 'INVALID_VALUE', 'facets', 'none');
});
