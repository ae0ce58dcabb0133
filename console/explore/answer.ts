// The parts of the API's answers that the console uses.

export interface Entity {
  index: string;
  disambiguated_name: string;
  actual_name?: string;
  type: string;
  dimension: string;
  doccount: number;
  significance?: number;
  datasetSignificance: number;
  queryCoverage: number;
}

export interface Link {
  entity1_index?: string;
  verb_category: string;
  entity2_index?: string;
  doccount: number;
}

export interface Document {
  _id: string;
  title: string;
  url: string;
  displayUrl?: string;
  source: string[];
  publishedDate: string;
  description?: string;
  fullText?: string;
  score?: number;
  entities?: Entity[];
  associations?: { entity1?: string; verb: string; entity2?: string }[];
  metadata?: object;
  /** Plain and matching pieces in turn. */
  highlights?: { title: string[]; text: string[] };
}

export interface Spot {
  lat: number;
  lon: number;
  count: number;
}

export interface Answer {
  stats: { found: number };
  entities?: Entity[];
  events?: Link[];
  facts?: Link[];
  geo?: Spot[];
  times?: { time: number; count: number }[];
}
