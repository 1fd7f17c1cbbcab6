// The script of a page that stands still.
import { offerChoosing } from './choosing.js';
import { offerListings } from './listings.js';
import { offerSaving } from './saving.js';

offerSaving();
offerListings();
offerChoosing();
