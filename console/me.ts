import { createContext, useContext } from 'react';

export interface Person {
  _id: string;
  email: string;
  displayName: string;
  accountType: string;
  accountStatus: string;
  communities: { _id: string; name: string; type: string }[];
}

export const Me = createContext<Person | undefined>(undefined);

export const useMe = (): Person => useContext(Me) as Person;

/** Those that can hold sources. A person's own has their id. */
export function useDataCommunities(): Person['communities'] {
  const me = useMe();
  return me.communities.filter(({ _id, type }) => type === 'data' && _id !== me._id);
}
