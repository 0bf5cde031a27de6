"""What the generator prefers, among the trees and the sentences that a meaning has."""
