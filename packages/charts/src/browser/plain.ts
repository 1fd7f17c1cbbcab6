// The script of a page that stands still.
import { offerListings } from './listings.js';
import { offerSaving } from './saving.js';

offerSaving();
offerListings();
